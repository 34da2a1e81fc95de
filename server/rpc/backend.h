#pragma once

namespace coterie {

class Access;
class Committer;
class LiveSnapshot;
class Metrics;
class TlsFiles;

// What the service answers from. All of it must outlive the server.
struct Backend {
  const LiveSnapshot& live;
  Committer* committer = nullptr;  // Null without live changes.
  const Access& access;
  TlsFiles& tls;
  Metrics& metrics;
};

}  // namespace coterie
