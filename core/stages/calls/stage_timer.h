#pragma once

#include <chrono>

namespace flowslam {

/// Adds the time that it lives to a total.
class StageTimer {
 public:
  explicit StageTimer(double& milliseconds) : milliseconds_(milliseconds) {}
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;
  ~StageTimer() {
    milliseconds_ += std::chrono::duration<double, std::milli>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  double& milliseconds_;
  Clock::time_point start_ = Clock::now();
};

/// Returns what `call` does, and adds its time to a total.
template <typename Call>
auto Timed(double& milliseconds, Call call) {
  const StageTimer timer(milliseconds);
  return call();
}

}  // namespace flowslam
