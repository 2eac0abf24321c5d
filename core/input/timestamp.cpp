#include "core/input/timestamp.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "flowslam/error.h"

namespace flowslam {

std::optional<Nanoseconds> ParseTimestamp(const std::string& text) {
  if (!ParseNumber(text)) return {};
  long double value = 0;
  std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), text.data() + text.size(), value);
  const long double size = std::abs(value);
  value *= size > 1e17L ? 1 : size > 1e14L ? 1e3L : size > 1e11L ? 1e6L : 1e9L;
  if (std::abs(value) > 4e18L) return {};
  return std::llround(value);
}

Nanoseconds TimestampAt(const TextRow& row, std::size_t column) {
  const double value = row.Number(column);
  if (const auto time = ParseTimestamp(row.fields[column])) return *time;
  throw InputError(fmt::format("{}: {} is not a time; give seconds, or nanoseconds since 1970",
                               row.where, value));
}

std::string FormatTimestamp(Nanoseconds time) {
  constexpr Nanoseconds kSecond = 1'000'000'000;
  return fmt::format("{}{}.{:09}", time < 0 ? "-" : "", std::abs(time) / kSecond,
                     std::abs(time) % kSecond);
}

}  // namespace flowslam
