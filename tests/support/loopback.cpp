#include "tests/support/loopback.h"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include "tests/support/command.h"

namespace flowslam::testing {
namespace {

constexpr std::chrono::milliseconds kPollPeriod(20);

void SendEvenly(int client, std::string_view text, double seconds, const std::stop_token& closing) {
  constexpr std::size_t kParts = 100;
  std::array<char, 4096> request{};
  if (text.starts_with("HTTP") && read(client, request.data(), request.size()) <= 0) return;
  for (std::size_t part = 0; part < kParts && !closing.stop_requested(); ++part) {
    const std::size_t from = text.size() * part / kParts;
    if (send(client, text.data() + from, text.size() * (part + 1) / kParts - from, MSG_NOSIGNAL) <
        0)
      return;
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds / kParts));
  }
}

}  // namespace

SilentServer::SilentServer() : descriptor(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(descriptor, generic, size) != 0 || listen(descriptor, 1) != 0 ||
      getsockname(descriptor, generic, &size) != 0) {
    throw std::runtime_error("cannot listen on the loopback address");
  }
  port = ntohs(address.sin_port);
}

SilentServer::~SilentServer() { close(descriptor); }

void WaitForListener(int port) {
  const std::string listening = fmt::format("0100007F:{:04X} 00000000:0000 0A", port);
  for (int tries = 0; ReadBytes("/proc/net/tcp").find(listening) == std::string::npos; ++tries) {
    if (tries * kPollPeriod > std::chrono::minutes(1)) throw std::runtime_error("no server came");
    std::this_thread::sleep_for(kPollPeriod);
  }
}

TextServer::TextServer(std::vector<std::string> texts, double seconds)
    : sender_([this, texts = std::move(texts), seconds](const std::stop_token& closing) {
        for (std::size_t sent = 0; sent < texts.size() && !closing.stop_requested();) {
          pollfd waiting{socket_.descriptor, POLLIN};
          if (poll(&waiting, 1, kPollPeriod.count()) <= 0) continue;
          const int client = accept4(socket_.descriptor, nullptr, nullptr, SOCK_CLOEXEC);
          SendEvenly(client, texts[sent++], seconds, closing);
          const linger reset{1, 0};
          if (sent < texts.size()) setsockopt(client, SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
          close(client);
        }
      }) {}

}  // namespace flowslam::testing
