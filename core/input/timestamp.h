#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "flowslam/text.h"
#include "flowslam/trajectory.h"

namespace flowslam {

/// Reads seconds, or since 1970 also milli-, micro- or nanoseconds, which their size tells apart.
std::optional<Nanoseconds> ParseTimestamp(const std::string& text);

/// The same for a field of a row. Throws InputError.
Nanoseconds TimestampAt(const TextRow& row, std::size_t column);

/// Seconds, with nine decimals.
std::string FormatTimestamp(Nanoseconds time);

inline double Seconds(Nanoseconds time) { return static_cast<double>(time) * 1e-9; }

}  // namespace flowslam
