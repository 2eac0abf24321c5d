#include "times/timestamp.h"

#include <fmt/format.h>

namespace flowslam {

std::string FormatTimestamp(Nanoseconds time) {
  constexpr Nanoseconds kSecond = 1'000'000'000;
  return fmt::format("{}{}.{:09}", time < 0 ? "-" : "", std::abs(time) / kSecond,
                     std::abs(time) % kSecond);
}

}  // namespace flowslam
