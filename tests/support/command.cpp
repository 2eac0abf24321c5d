#include "tests/support/command.h"

#include <fmt/ranges.h>
#include <malloc.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/videoio.hpp>

#include "flowslam/installation.h"
#include "text/escaping.h"

namespace flowslam::testing {

Command::Command(const Words& arguments, const std::string& shell_prefix) {
  std::string line =
      shell_prefix + "\nexec " + QuoteShell((InstallPrefix() / "bin/flowslam").string());
  for (const std::string& word : arguments) line += fmt::format(" {}", QuoteShell(word));
  line += fmt::format(" >{} 2>{}", QuoteShell((folder_ / "out").string()),
                      QuoteShell((folder_ / "err").string()));
  // A child's peak memory starts from its parent's, so ours is made small and reset first.
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
  std::array<std::string, 2> shell{"/bin/sh", "-c"};
  const std::array<char*, 4> argv{shell[0].data(), shell[1].data(), line.data(), nullptr};
  if (posix_spawn(&id_, argv[0], nullptr, nullptr, argv.data(), environ) != 0) {
    throw std::runtime_error("cannot start /bin/sh");
  }
}

void Command::Signal(int signal) const { kill(id_, signal); }

Outcome Command::Wait() {
  int status = 0;
  rusage usage{};
  wait4(id_, &status, 0, &usage);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          ReadBytes(folder_ / "out"), ReadBytes(folder_ / "err"), elapsed.count(),
          static_cast<double>(usage.ru_maxrss) * 1024 / 1e6};
}

Outcome Succeed(const Words& arguments) {
  Outcome outcome = Flowslam(arguments);
  if (outcome.code != 0) {
    throw std::runtime_error(fmt::format("flowslam {} gave {}: {}{}", fmt::join(arguments, " "),
                                         outcome.code, outcome.out, outcome.err));
  }
  return outcome;
}

Words operator+(Words left, const Words& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

std::string ReadBytes(const std::filesystem::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

nlohmann::json ReadJson(const std::filesystem::path& file) {
  return nlohmann::json::parse(ReadBytes(file));
}

void WriteVideo(const std::filesystem::path& file,
                const std::vector<std::filesystem::path>& images) {
  cv::VideoWriter writer(file, cv::CAP_FFMPEG, cv::VideoWriter::fourcc('M', 'J', 'P', 'G'), 10,
                         cv::imread(images.front()).size());
  for (const auto& image : images) writer.write(cv::imread(image));
}

}  // namespace flowslam::testing
