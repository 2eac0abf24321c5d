#include "scores/time_units.h"

#include <utility>

#include "times/timestamp.h"

namespace flowslam {
namespace {

/// A span of time in one of the units that a trajectory's times allow.
struct TimeSpan {
  std::string unit;
  double factor = 1;  ///< From the times as they were read.
  double first = 0;
  double last = 0;
};

/// The longer unit comes first, since seconds are the custom.
std::vector<TimeSpan> PossibleSpans(const Trajectory& trajectory) {
  const TimeUnit& unit = trajectory.reading.time_unit;
  const TimeSpan read{unit.name, 1, Seconds(trajectory.times.front()),
                      Seconds(trajectory.times.back())};
  if (unit.rival.empty()) return {read};
  const double factor = static_cast<double>(NanosecondsIn(unit.rival)) /
                        static_cast<double>(NanosecondsIn(unit.name));
  const TimeSpan rival{unit.rival, factor, factor * read.first, factor * read.last};
  if (std::max(std::abs(rival.first), std::abs(rival.last)) > 4e9) return {read};
  return factor > 1 ? std::vector{rival, read} : std::vector{read, rival};
}

void AdoptUnit(const TimeSpan& span, Trajectory& trajectory) {
  if (span.factor == 1) return;
  const TimeUnit before =
      std::exchange(trajectory.reading.time_unit, {span.unit, "the other file", ""});
  const long double factor =
      static_cast<long double>(NanosecondsIn(span.unit)) / NanosecondsIn(before.name);
  for (Nanoseconds& time : trajectory.times) time = std::llround(time * factor);
}

}  // namespace

void SettleTimeUnits(Trajectory& estimate, Trajectory& truth, double offset_s) {
  if (estimate.times.empty() || truth.times.empty()) return;
  // A wrong unit shrinks a span a thousandfold, and so can put it anywhere within the other.
  constexpr double kLeastOverlap = 0.05;
  double best = kLeastOverlap;
  std::array<TimeSpan, 2> chosen;
  for (const TimeSpan& one : PossibleSpans(estimate)) {
    for (const TimeSpan& other : PossibleSpans(truth)) {
      const auto [earlier_start, later_start] = std::minmax({one.first + offset_s, other.first});
      const auto [earlier_end, later_end] = std::minmax({one.last + offset_s, other.last});
      const double overlap = (earlier_end - later_start) / (later_end - earlier_start);
      if (!(overlap > 1.001 * best)) continue;
      best = overlap;
      chosen = {one, other};
    }
  }
  AdoptUnit(chosen[0], estimate);
  AdoptUnit(chosen[1], truth);
}

}  // namespace flowslam
