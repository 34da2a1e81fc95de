#pragma once

#include <string>

#include "tests/support/process.h"

namespace coterie {

// Writes a certificate for 127.0.0.1, and its key. It signs itself, and so is its own authority.
inline void MakeCertificate(const std::string& name, const std::string& pem,
                            const std::string& key) {
  RunOrThrow({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
              "-nodes", "-days", "2", "-subj", "/CN=" + name, "-addext",
              "subjectAltName=IP:127.0.0.1", "-out", pem, "-keyout", key});
}

}  // namespace coterie
