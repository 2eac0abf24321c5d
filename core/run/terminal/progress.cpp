#include "terminal/progress.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

namespace flowslam {

Progress::Progress(std::string unit, int total)
    : unit_(std::move(unit)), total_(total), terminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (done_ > 0) Draw();
  if (terminal_) std::fputc('\n', stderr);
}

void Progress::Advance() {
  ++done_;
  if (Clock::now() - drawn_ >= std::chrono::milliseconds(terminal_ ? 100 : 5000)) Draw();
}

void Progress::Say(const std::string& message) {
  std::fprintf(stderr, "%s%s\n", isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "", message.c_str());
}

void Progress::Draw() {
  constexpr int kBarWidth = 30;
  drawn_ = Clock::now();
  const double rate = done_ / std::chrono::duration<double>(drawn_ - start_).count();
  std::string line = fmt::format("{} {}, {:.1f}/s", done_, unit_, rate);
  if (total_ >= done_) {
    const auto left_s = static_cast<int>((total_ - done_) / rate);
    line = fmt::format("{}/{} {}, {:.1f}/s, {}:{:02} left", done_, total_, unit_, rate, left_s / 60,
                       left_s % 60);
    if (terminal_) {
      line = fmt::format("[{:<{}}] {}", std::string(std::int64_t{kBarWidth} * done_ / total_, '#'),
                         kBarWidth, line);
    }
  }
  std::fprintf(stderr, terminal_ ? "\r\033[K%s" : "%s\n", line.c_str());
}

}  // namespace flowslam
