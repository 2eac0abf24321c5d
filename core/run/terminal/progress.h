#pragma once

#include <chrono>
#include <string>

namespace flowslam {

/// Progress on standard error: a bar on a terminal, and elsewhere a plain line now and then.
class Progress {
 public:
  /// `total` is 0 if unknown.
  Progress(std::string unit, int total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void Advance();
  /// Prints a line without garbling the bar.
  static void Say(const std::string& message);

 private:
  using Clock = std::chrono::steady_clock;

  void Draw();

  std::string unit_;
  int total_;
  int done_ = 0;
  bool terminal_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point drawn_ = start_;
};

}  // namespace flowslam
