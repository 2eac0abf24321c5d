#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace flowslam {

/// A child in a process group of its own, which is ended if it outlives this object.
class Process {
 public:
  /// Throws InputError if the program cannot be started.
  explicit Process(std::vector<std::string> words,
                   const std::filesystem::path& output = "/dev/null");
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  bool Ended();
  /// Returns whether its exit code is 0.
  bool Wait();

 private:
  pid_t id_ = 0;
  bool ended_ = false;
  int status_ = -1;
};

}  // namespace flowslam
