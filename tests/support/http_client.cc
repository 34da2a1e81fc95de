#include "tests/support/http_client.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <stdexcept>

#include "absl/strings/ascii.h"
#include "fmt/core.h"

#include "common/base/strings.h"

namespace coterie {

HttpClient::HttpClient(const std::string& address)
    : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const auto port = static_cast<uint16_t>(std::stoi(address.substr(address.rfind(':') + 1)));
  const sockaddr_in server{
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  const timeval minute{.tv_sec = 60};
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &minute, sizeof minute);
  if (connect(socket_, reinterpret_cast<const sockaddr*>(&server), sizeof server) == 0) return;
  close(socket_);
  throw std::runtime_error("cannot connect to " + address);
}

HttpClient::~HttpClient() { close(socket_); }

std::string HttpClient::HeadOfCall(std::string_view method, size_t body_bytes,
                                   std::string_view headers) {
  return fmt::format(
      "POST /coterie.v1.Coterie/{} HTTP/1.1\r\n{}Host: localhost\r\n"
      "Content-Type: application/json\r\nContent-Length: {}\r\n\r\n",
      method, headers, body_bytes);
}

void HttpClient::Send(std::string_view bytes) const {
  send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

bool HttpClient::ReceiveMore() {
  std::array<char, 64 << 10> chunk;
  const ssize_t count = recv(socket_, chunk.data(), chunk.size(), 0);
  if (count < 0 && errno == EAGAIN) throw std::runtime_error("the server does not answer");
  if (count > 0) received_.append(chunk.data(), count);
  return count > 0;
}

HttpReply HttpClient::Receive() {
  size_t end = 0;
  while ((end = received_.find("\r\n\r\n")) == std::string::npos) {
    if (!ReceiveMore()) return {};
  }
  HttpReply reply{.status = std::stoi(received_.substr(received_.find(' '), 4))};
  for (const std::string_view line : Split(std::string_view(received_).substr(0, end), '\n')) {
    if (const size_t colon = line.find(':'); colon != std::string_view::npos)
      reply.headers[absl::AsciiStrToLower(ToAbsl(line.substr(0, colon)))] =
          Trim(line.substr(colon + 1));
  }
  received_.erase(0, end + 4);
  const size_t size = reply.status < 200 ? 0 : std::stoul(reply.headers.at("content-length"));
  while (received_.size() < size && ReceiveMore()) continue;
  reply.body = received_.substr(0, size);
  received_.erase(0, size);
  return reply;
}

HttpReply HttpClient::Ask(std::string_view bytes) {
  Send(bytes);
  return Receive();
}

HttpReply HttpClient::Call(std::string_view method, std::string_view json,
                           std::string_view headers) {
  return Ask(HeadOfCall(method, json.size(), headers).append(json));
}

HttpReply HttpClient::Get(std::string_view path, std::string_view headers) {
  return Ask(fmt::format("GET {} HTTP/1.1\r\n{}Host: localhost\r\n\r\n", path, headers));
}

}  // namespace coterie
