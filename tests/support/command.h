#pragma once

#include <sys/types.h>

#include <chrono>
#include <nlohmann/json_fwd.hpp>

#include "disk/temporary_folder.h"
#include "suites/fixtures.h"

namespace flowslam::testing {

using Words = std::vector<std::string>;

struct Outcome {
  int code = 0;  ///< 128 and above for a signal.
  std::string out;
  std::string err;
  double seconds = 0;
  double peak_mb = 0;
};

/// The flowslam command as a child process. `shell_prefix` runs first in the same shell, to change
/// the folder or set a limit.
class Command {
 public:
  explicit Command(const Words& arguments, const std::string& shell_prefix = "");

  void Signal(int signal) const;
  Outcome Wait();

 private:
  TemporaryFolder folder_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  pid_t id_ = 0;
};

inline Outcome Flowslam(const Words& arguments, const std::string& shell_prefix = "") {
  return Command(arguments, shell_prefix).Wait();
}

/// The same, but throws unless the command succeeds.
Outcome Succeed(const Words& arguments);

Words operator+(Words left, const Words& right);

std::string ReadBytes(const std::filesystem::path& file);
nlohmann::json ReadJson(const std::filesystem::path& file);

/// Frames as an MJPEG video.
void WriteVideo(const std::filesystem::path& file,
                const std::vector<std::filesystem::path>& images);

}  // namespace flowslam::testing
