// Servers on the loopback address.
#pragma once

#include <string>
#include <thread>
#include <vector>

namespace flowslam::testing {

/// Listens on a free port, and never answers.
struct SilentServer {
  SilentServer();
  SilentServer(const SilentServer&) = delete;
  ~SilentServer();

  int descriptor;
  int port = 0;
};

/// Waits until another process listens there. Throws if none does within a minute.
void WaitForListener(int port);

/// Sends each of its texts to one client in turn, evenly over `seconds`. The last connection is
/// closed, and the others are reset. A text that starts with HTTP waits for a request.
class TextServer {
 public:
  TextServer(std::vector<std::string> texts, double seconds);

  std::string Address() const { return "127.0.0.1:" + std::to_string(socket_.port); }

 private:
  SilentServer socket_;
  std::jthread sender_;
};

}  // namespace flowslam::testing
