#pragma once

#include <map>
#include <string>
#include <string_view>

namespace coterie {

struct HttpReply {
  int status = 0;                              // 0 if the server closed the connection instead.
  std::map<std::string, std::string> headers;  // By their names in lower case.
  std::string body;
};

// One plain connection to loopback, which sends exactly the bytes that it is given.
class HttpClient {
 public:
  // Takes 127.0.0.1:PORT. Throws if it cannot connect.
  explicit HttpClient(const std::string& address);
  HttpClient(HttpClient&&) = delete;
  ~HttpClient();

  // The head of a call of `method`. `headers` are any others, each with its CRLF.
  static std::string HeadOfCall(std::string_view method, size_t body_bytes,
                                std::string_view headers = "");

  // It gives up without a word if the server has closed the connection.
  void Send(std::string_view bytes) const;

  // Throws if nothing comes for a minute.
  HttpReply Receive();

  HttpReply Ask(std::string_view bytes);
  HttpReply Call(std::string_view method, std::string_view json, std::string_view headers = "");
  HttpReply Get(std::string_view path, std::string_view headers = "");

 private:
  bool ReceiveMore();

  int socket_;
  std::string received_;
};

}  // namespace coterie
