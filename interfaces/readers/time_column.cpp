#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdio>

#include "flowslam/error.h"
#include "flowslam/table.h"

namespace flowslam {
namespace {

struct UnitOfTime {
  const char* name;
  std::int64_t nanoseconds;
  std::array<const char*, 5> spellings;
};

constexpr std::array<UnitOfTime, 4> kUnitsOfTime{{
    {"s", 1'000'000'000, {"s", "sec", "secs", "second", "seconds"}},
    {"ms", 1'000'000, {"ms", "msec", "millis", "millisecond", "milliseconds"}},
    {"us", 1'000, {"us", "usec", "µs", "micros", "microseconds"}},
    {"ns", 1, {"ns", "nsec", "nanos", "nanosec", "nanoseconds"}},
}};

struct SpanOfSeconds {
  long double least;
  long double most;

  bool Holds(long double seconds) const { return seconds >= least && seconds <= most; }
};

// The difference of any two times must fit 64 bits of nanoseconds.
constexpr long double kMaxSeconds = 4.2e9L;
constexpr SpanOfSeconds kDatesSince2001{1e9L, kMaxSeconds};
constexpr SpanOfSeconds kPossibleSteps{1e-5L, 3600};
// The intervals between rows that are plausible, from an inertial sensor's to a survey camera's.
constexpr SpanOfSeconds kUsualSteps{0.9e-3L, 10};

/// A double would lose the nanoseconds of a date.
long double PreciseNumber(const TextRow& row, std::size_t column) {
  long double value = row.Number(column);
  const std::string& text = row.fields[column];
  std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), text.data() + text.size(), value);
  return value;
}

/// How far a zone such as Z, +02, +0530 or -04:00 is ahead of UTC. No zone means UTC.
std::optional<double> ZoneSeconds(std::string zone) {
  if (zone.empty() || zone == "Z") return 0;
  std::erase(zone, ':');
  if (zone.size() == 3) zone += "00";
  if (zone.size() != 5 || zone[0] == 'Z' || zone.find_first_not_of("0123456789", 1) < 5) return {};
  const int clock = std::stoi(zone);
  return 60 * (clock / 100 * 60 + clock % 100);
}

/// The seconds since 1970 of 2011-09-26T13:02:25.967790592, which may be followed by a zone.
std::optional<long double> CalendarSeconds(const TextRow& row, std::size_t column) {
  if (column >= row.fields.size()) return {};
  int year = 0;
  unsigned month = 0;
  unsigned day = 0;
  unsigned hour = 0;
  unsigned minute = 0;
  int length = 0;
  const std::string& text = row.fields[column];
  std::sscanf(text.c_str(), "%4d-%2u-%2uT%2u:%2u:%n", &year, &month, &day, &hour, &minute, &length);
  const auto date = std::chrono::year(year) / std::chrono::month(month) / std::chrono::day(day);
  const std::size_t zone = std::min(text.find_first_of("Z+-", length), text.size());
  const std::optional<double> second = ParseNumber(text.substr(length, zone - length));
  const std::optional<double> zone_s = ZoneSeconds(text.substr(zone));
  if (length == 0 || !date.ok() || !second || !zone_s) return {};
  const auto days = std::chrono::sys_days(date).time_since_epoch().count();
  return ((days * 24.0L + hour) * 60 + minute) * 60 - *zone_s + *second;
}

/// The unit in a name such as "timestamp [ns]", "time_us" or "timestampNs", or nothing.
std::string UnitInName(const std::string& name) {
  std::vector<std::string> words;
  boost::split(words, name, boost::is_any_of(" _-./[]():"));
  for (const UnitOfTime& unit : kUnitsOfTime) {
    for (const std::string prefix : {"", "time", "timestamp"}) {
      for (const char* spelling : unit.spellings) {
        if (std::count(words.begin(), words.end(), prefix + spelling) > 0 &&
            (prefix.empty() || std::string(spelling) != "s")) {
          return unit.name;
        }
      }
    }
  }
  return "";
}

long double Middle(std::vector<long double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// The units that a column's values allow, the longest first.
struct AllowedUnits {
  AllowedUnits(const Table& table, std::size_t column) {
    std::vector<long double> values;
    std::vector<long double> steps;
    for (const TextRow& row : table.rows) {
      const long double value = PreciseNumber(row, column);
      if (!values.empty() && value > values.back()) steps.push_back(value - values.back());
      values.push_back(value);
    }
    const long double typical = Middle(values);
    const long double step = steps.empty() ? 0 : Middle(steps);
    for (const UnitOfTime& unit : kUnitsOfTime) {
      const long double seconds = unit.nanoseconds / 1e9L;
      if (std::abs(typical) * seconds > kMaxSeconds) continue;
      if (step > 0 && !kPossibleSteps.Holds(step * seconds)) continue;
      possible.emplace_back(unit.name);
      if (kUsualSteps.Holds(step * seconds)) usual.emplace_back(unit.name);
      if (kDatesSince2001.Holds(typical * seconds)) of_dates = unit.name;
    }
  }

  std::vector<std::string> possible;
  std::vector<std::string> usual;
  std::string of_dates;
};

bool Includes(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::string FirstOther(const std::vector<std::string>& names, const std::string& name) {
  const auto other = std::find_if(names.begin(), names.end(),
                                  [&](const std::string& each) { return each != name; });
  return other == names.end() ? "" : *other;
}

TimeUnit DecidedUnit(const Table& table, std::size_t column, const std::string& unit,
                     const std::string& setting, const std::string& customary) {
  if (unit != "auto" && !CalendarSeconds(table.rows[0], column)) return {unit, setting, ""};
  TimeUnit judged = JudgeTimeUnit(table, column, customary);
  if (judged.name.empty()) {
    throw InputError(fmt::format(
        "{}: column {} does not step like times in any unit; correct it, or give its unit with {}",
        table.source, column + 1, setting));
  }
  if (judged.reason.empty()) {
    throw InputError(
        fmt::format("{}: the times may be in {} or in {}; say which with {}, or in a header such "
                    "as `time [{}]`",
                    table.source, judged.name, judged.rival, setting, judged.name));
  }
  return judged;
}

}  // namespace

std::int64_t NanosecondsIn(const std::string& unit) {
  for (const UnitOfTime& known : kUnitsOfTime) {
    if (unit == known.name) return known.nanoseconds;
  }
  return 0;
}

TimeUnit JudgeTimeUnit(const Table& table, std::size_t column, const std::string& customary) {
  if (table.rows.empty()) return {};
  if (CalendarSeconds(table.rows[0], column)) return {"calendar", "their form", ""};
  const auto [possible, usual, of_dates] = AllowedUnits(table, column);
  if (possible.empty()) return {};

  const std::string named = column < table.header.size() ? UnitInName(table.header[column]) : "";
  if (Includes(possible, named)) return {named, "the header", ""};
  if (!of_dates.empty()) {
    // The time since a machine started can have the size of a date in a longer unit.
    if (usual.empty() || Includes(usual, of_dates)) return {of_dates, "their dates", ""};
    return {of_dates, of_dates == customary ? "their dates" : "", usual[0]};
  }
  if (usual.empty()) return {Includes(possible, customary) ? customary : possible[0], "custom", ""};
  if (usual.size() == 1) {
    const bool has_rival = usual[0] != customary && Includes(possible, customary);
    return {usual[0], "their steps", has_rival ? customary : ""};
  }
  if (Includes(usual, customary)) return {customary, "custom", FirstOther(usual, customary)};
  return {usual[0], "", usual[1]};
}

std::string Describe(const TimeUnit& unit) {
  if (unit.name.empty()) return "no times";
  if (unit.name == "calendar") return "calendar times, in UTC unless they name a zone";
  return fmt::format("times in {}, by {}{}", unit.name, unit.reason,
                     unit.rival.empty() ? "" : fmt::format(" ({} is possible)", unit.rival));
}

TimeColumn ReadTimeColumn(const Table& table, std::size_t column, const std::string& unit,
                          const std::string& setting, const std::string& customary) {
  if (table.rows.empty()) return {};
  TimeColumn times{{}, DecidedUnit(table, column, unit, setting, customary)};
  const bool calendar = times.unit.name == "calendar";
  const long double factor = NanosecondsIn(calendar ? "s" : times.unit.name);
  for (const TextRow& row : table.rows) {
    const long double nanoseconds = factor * (calendar ? CalendarSeconds(row, column).value_or(NAN)
                                                       : PreciseNumber(row, column));
    if (!(std::abs(nanoseconds) <= kMaxSeconds * 1e9L)) {
      throw InputError(fmt::format("{}: this is not one of the file's {}; correct the row, or {}",
                                   row.where, Describe(times.unit), setting));
    }
    const std::int64_t time = std::llround(nanoseconds);
    if (!times.nanoseconds.empty() && time < times.nanoseconds.back()) {
      throw InputError(
          fmt::format("{}: time runs backwards, to {:.40}; sort the rows, or correct this one",
                      row.where, row.fields[column]));
    }
    times.nanoseconds.push_back(time);
  }
  return times;
}

}  // namespace flowslam
