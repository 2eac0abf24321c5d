// A table of numbers as a whole: its header, its separator and the unit of its times.
#pragma once

#include <cstdint>

#include "flowslam/text.h"

namespace flowslam {

struct Table {
  std::string source;
  /// The columns' names in lower case, each with its unit, as in "time [ns]". Empty if it has none.
  std::vector<std::string> header;
  bool has_commas = false;  ///< Or semicolons, between the values.
  /// A date and the time of day that follows it are one field.
  std::vector<TextRow> rows;
  /// "file:line" of a blank line that may be an empty cell, if the table has only one column.
  std::string blank_line;
};

/// From decoded text. The header may be a comment. Throws InputError.
Table ParseTable(std::string_view text, const std::string& source);

inline const std::vector<std::string> kTimeUnitChoices{"auto", "s", "ms", "us", "ns"};

/// The one unit of a column of times.
struct TimeUnit {
  std::string name;    ///< s, ms, us, ns or "calendar". Empty if the values cannot be times.
  std::string reason;  ///< What decided it. Empty if nothing decides between it and the rival.
  std::string rival;   ///< Another unit that the values allow, if there is one.
};

/// Decides by the header, then by whether the values are dates, and then by their median step.
/// Where the step allows two units, the `customary` one of the file's format wins.
TimeUnit JudgeTimeUnit(const Table& table, std::size_t column, const std::string& customary = "s");

/// Such as "times in ns, by the header".
std::string Describe(const TimeUnit& unit);

/// 0 for what is no unit.
std::int64_t NanosecondsIn(const std::string& unit);

struct TimeColumn {
  std::vector<std::int64_t> nanoseconds;
  TimeUnit unit;
};

/// `unit` is one of kTimeUnitChoices, and `setting` is how a user chooses it. Throws InputError if
/// the unit is undecided, or if the times run backwards.
TimeColumn ReadTimeColumn(const Table& table, std::size_t column, const std::string& unit,
                          const std::string& setting, const std::string& customary = "s");

}  // namespace flowslam
