#include "scores/association.h"

#include <fmt/format.h>

#include "flowslam/statistics.h"
#include "times/timestamp.h"

namespace flowslam {
namespace {

/// A pose at a moment, and the row that is nearest to it.
struct Sample {
  Eigen::Isometry3d pose;
  int row = 0;
};

void AddPair(PosePairs& pairs, const Sample& estimate, const Sample& truth) {
  pairs.estimate.push_back(estimate.pose);
  pairs.estimate_rows.push_back(estimate.row);
  pairs.truth.push_back(truth.pose);
  pairs.truth_rows.push_back(truth.row);
}

Sample RowOf(const Trajectory& trajectory, std::ptrdiff_t row) {
  return {trajectory.world_from_camera[row], static_cast<int>(row)};
}

PosePairs PairByFrame(const Trajectory& estimate, const Trajectory& truth) {
  PosePairs pairs{"frame"};
  for (int row = 0; row < std::ssize(estimate.frames); ++row) {
    const auto same =
        std::lower_bound(truth.frames.begin(), truth.frames.end(), estimate.frames[row]);
    if (same == truth.frames.end() || *same != estimate.frames[row]) continue;
    AddPair(pairs, RowOf(estimate, row), RowOf(truth, same - truth.frames.begin()));
  }
  const auto rows_of = [](const Trajectory& any) {
    return std::ssize(any.frames) + any.reading.missing_rows;
  };
  if (estimate.reading.frames_are_rows && rows_of(estimate) != rows_of(truth) &&
      truth.reading.frames_are_rows) {
    pairs.caveats.push_back(
        fmt::format("the estimate has {} rows and the truth {}, and they are paired from row 0. If "
                    "the estimate starts later or skips frames, every figure is wrong; put the "
                    "frame first in its rows",
                    rows_of(estimate), rows_of(truth)));
  }
  return pairs;
}

PosePairs PairByRow(const Trajectory& estimate, const Trajectory& truth) {
  if (estimate.world_from_camera.size() != truth.world_from_camera.size()) {
    throw InputError(fmt::format(
        "only one of them has times, and they have {} and {} rows; give both in the same format",
        estimate.world_from_camera.size(), truth.world_from_camera.size()));
  }
  PosePairs pairs{"row"};
  for (int row = 0; row < std::ssize(truth.world_from_camera); ++row) {
    AddPair(pairs, RowOf(estimate, row), RowOf(truth, row));
  }
  return pairs;
}

/// A trajectory's poses over time.
class Timeline {
 public:
  Timeline(const Trajectory& trajectory, double offset_s) : trajectory_(trajectory) {
    // Rounding decides between two poses that are equally near, so times are rounded as evo's are.
    const bool in_nanoseconds = trajectory.reading.time_unit.name == "ns";
    std::vector<double> steps;
    for (const Nanoseconds time : trajectory.times) {
      const double seconds =
          in_nanoseconds ? static_cast<double>(time) / 1e9 : static_cast<double>(time / 1e9L);
      if (!times_.empty()) steps.push_back(seconds + offset_s - times_.back());
      times_.push_back(seconds + offset_s);
    }
    usual_step_s_ = Median(steps);
  }

  const std::vector<double>& Times() const { return times_; }

  std::optional<Sample> Nearest(double time, double max_diff_s) const {
    const auto after = std::upper_bound(times_.begin(), times_.end() - 1, time);
    const auto nearest =
        after != times_.begin() && time - after[-1] <= *after - time ? after - 1 : after;
    if (std::abs(*nearest - time) > max_diff_s) return {};
    return RowOf(trajectory_, nearest - times_.begin());
  }

  /// Nothing beyond the ends, or in a hole.
  std::optional<Sample> Between(double time) const {
    constexpr double kHoleInSteps = 3;
    const auto after = std::upper_bound(times_.begin(), times_.end(), time);
    if (after == times_.begin() || after == times_.end()) return {};
    const double step = *after - after[-1];
    if (step > kHoleInSteps * usual_step_s_) return {};
    const double share = (time - after[-1]) / step;
    const auto row = static_cast<int>(after - times_.begin());
    const Eigen::Isometry3d& from = trajectory_.world_from_camera[row - 1];
    const Eigen::Isometry3d motion = from.inverse() * trajectory_.world_from_camera[row];
    return Sample{from * MakePose(RotationFromVector(share * VectorFromRotation(motion.linear())),
                                  share * motion.translation()),
                  share > 0.5 ? row : row - 1};
  }

 private:
  const Trajectory& trajectory_;
  std::vector<double> times_;
  double usual_step_s_ = 0;
};

/// As in evo, each pose of the trajectory that has fewer looks for a partner in the other.
PosePairs PairByTime(const Trajectory& estimate, const Trajectory& truth,
                     const ScoreOptions& options, bool interpolate) {
  const bool estimate_leads = estimate.times.size() <= truth.times.size();
  const Trajectory& sparse = estimate_leads ? estimate : truth;
  const Timeline moments(sparse, 0);
  const Timeline dense(estimate_leads ? truth : estimate,
                       estimate_leads ? -options.time_offset_s : options.time_offset_s);
  PosePairs pairs{interpolate ? "interpolation" : "time"};
  for (int row = 0; row < std::ssize(sparse.times); ++row) {
    const double time = moments.Times()[row];
    std::optional<Sample> partner = interpolate ? dense.Between(time) : std::nullopt;
    if (!partner) partner = dense.Nearest(time, options.max_time_diff_s);
    if (!partner) continue;
    const Sample own = RowOf(sparse, row);
    AddPair(pairs, estimate_leads ? own : *partner, estimate_leads ? *partner : own);
  }
  return pairs;
}

/// Poses are paired as they are, unless that leaves too few to align.
PosePairs PairOrInterpolate(const Trajectory& estimate, const Trajectory& truth,
                            const ScoreOptions& options) {
  constexpr std::size_t kEnoughToAlign = 3;
  PosePairs interpolated = PairByTime(estimate, truth, options, true);
  if (options.interpolate) return interpolated;
  PosePairs paired = PairByTime(estimate, truth, options, false);
  if (2 * paired.truth.size() >= interpolated.truth.size() &&
      paired.truth.size() >= std::min(kEnoughToAlign, interpolated.truth.size())) {
    return paired;
  }
  const std::string cause =
      fmt::format("{} of {} poses have a partner within {:g} s", paired.truth.size(),
                  interpolated.truth.size(), options.max_time_diff_s);
  if (paired.truth.size() >= kEnoughToAlign) {
    paired.caveats.push_back(cause + "; eval --interpolate uses them all");
    return paired;
  }
  interpolated.caveats.push_back(cause + ", so the denser trajectory is interpolated");
  return interpolated;
}

std::string SpanOfTimes(const Trajectory& trajectory) {
  return fmt::format("{:.3f} to {:.3f} s", Seconds(trajectory.times.front()),
                     Seconds(trajectory.times.back()));
}

}  // namespace

PosePairs Associate(const Trajectory& estimate, const Trajectory& truth,
                    const ScoreOptions& options) {
  const bool by_frame = !estimate.frames.empty() && !truth.frames.empty();
  const bool by_time = !by_frame && !estimate.times.empty() && !truth.times.empty();
  PosePairs pairs = by_frame  ? PairByFrame(estimate, truth)
                    : by_time ? PairOrInterpolate(estimate, truth, options)
                              : PairByRow(estimate, truth);
  if (pairs.truth.size() >= 2) return pairs;
  const std::string clocks = by_time ? fmt::format(
                                           ". Their times span {} and {}; eval has --time-offset, "
                                           "and a run input.truth_time_offset_s",
                                           SpanOfTimes(estimate), SpanOfTimes(truth))
                                     : "";
  throw InputError(
      fmt::format("they overlap in {} poses by {}, but two are needed; check that they are of the "
                  "same sequence and clock{}",
                  pairs.truth.size(), by_time ? "time" : pairs.association, clocks));
}

}  // namespace flowslam
