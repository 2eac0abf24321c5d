#include "sensors/fix_track.h"

#include "flowslam/geodesy.h"

namespace flowslam {

bool HasShapeOfFixes(const FixAlignment& alignment) {
  constexpr double kMostShare = 0.3;
  return alignment.median_error_m < kMostShare * alignment.spread_m;
}

FixTrack::FixTrack(const History& history, const std::vector<Eigen::Isometry3d>& world_from_frame,
                   const std::vector<int>& pieces)
    : history_(history), fixes_(history.Fixes()) {
  constexpr std::size_t kSampledNodes = 60;
  // The middle one by latitude is no wild one.
  std::vector<PositionFix> sorted = fixes_;
  std::ranges::stable_sort(sorted, {},
                           [](const PositionFix& fix) { return fix.place.latitude_deg; });
  earth_from_enu_ = EarthFromLocal(sorted[sorted.size() / 2].place);
  for (const auto& [time_s, place, horizontal_m, vertical_m] : fixes_) {
    in_enu_.push_back({Eigen::Vector3d::Zero(),
                       earth_from_enu_.inverse() * EarthFromLocal(place).translation(),
                       {horizontal_m, horizontal_m, vertical_m}});
  }
  if (AreFramesOwn()) return;
  std::vector<std::pair<double, Eigen::Vector3d>> path;
  const std::vector<Node>& nodes = history.Nodes();
  const int longest = std::ranges::min(pieces);
  const std::size_t every = std::ranges::count(pieces, longest) / kSampledNodes + 1;
  for (std::size_t node = 0; node < nodes.size(); node += every) {
    if (pieces[node] == longest)
      path.emplace_back(nodes[node].time_s, world_from_frame[nodes[node].position].translation());
  }
  FindClock(path);
}

/// Fixes that came with the photos have no clock of their own.
bool FixTrack::AreFramesOwn() const {
  const auto own = std::ranges::count_if(history_.FrameTimes(), [&](double time_s) {
    return std::ranges::binary_search(fixes_, time_s, {}, &PositionFix::time_s);
  });
  return 2 * own > std::ssize(history_.FrameTimes());
}

std::optional<FixPair> FixTrack::At(double time_s) const {
  constexpr double kLongestGapS = 10;
  const auto after = std::ranges::upper_bound(fixes_, time_s, {}, &PositionFix::time_s);
  if (after == fixes_.begin() || after == fixes_.end()) return {};
  const double gap_s = after->time_s - after[-1].time_s;
  if (gap_s > kLongestGapS) return {};
  FixPair pair = in_enu_[after - fixes_.begin()];
  pair.in_enu +=
      (in_enu_[after - fixes_.begin() - 1].in_enu - pair.in_enu) * (after->time_s - time_s) / gap_s;
  return pair;
}

// The clocks are taken to agree, unless another offset fits clearly better. If they plainly do not,
// every offset is tried, and the best one must have no rival.
void FixTrack::FindClock(const std::vector<std::pair<double, Eigen::Vector3d>>& path) {
  constexpr double kNearS = 2;
  constexpr double kFineS = 0.02;
  constexpr double kCoarseS = 0.25;
  constexpr double kMostSteps = 5e4;
  constexpr double kClearRatio = 1.5;
  // Errors under this are all alike.
  constexpr double kLeastErrorM = 0.3;
  const auto error_at = [&](double offset_s, double least_covered) {
    std::vector<FixPair> pairs;
    for (const auto& [time_s, position] : path) {
      if (const auto pair = At(time_s + offset_s))
        pairs.push_back({position, pair->in_enu, pair->sigma_m});
    }
    if (static_cast<double>(pairs.size()) < least_covered * static_cast<double>(path.size()))
      return HUGE_VAL;
    const FixAlignment alignment = AlignToFixes(pairs, {});
    return HasShapeOfFixes(alignment)
               ? (alignment.median_error_m + kLeastErrorM) / alignment.spread_m
               : HUGE_VAL;
  };
  const auto scan = [&](double from_s, double to_s, double step_s, double least_covered) {
    std::vector<std::pair<double, double>> errors{{HUGE_VAL, from_s}};
    for (int step = 0; from_s + step * step_s <= to_s; ++step)
      errors.emplace_back(error_at(from_s + step * step_s, least_covered), from_s + step * step_s);
    return errors;
  };
  constexpr double kSome = 0.2;
  constexpr double kMost = 0.8;
  const double as_given = error_at(0, kSome);
  const auto near = std::ranges::min(scan(-kNearS, kNearS, kFineS, kSome));
  if (kClearRatio * near.first < as_given) time_offset_s_ = near.second;

  const double from_s = fixes_.front().time_s - path.back().first;
  const double to_s = fixes_.back().time_s - path.front().first;
  const double step_s = std::max(kCoarseS, (to_s - from_s) / kMostSteps);
  const auto far = scan(from_s, to_s, step_s, kMost);
  const auto [least, offset_s] = std::ranges::min(far);
  if (!(kClearRatio * least < near.first)) {
    if (from_s > 0 || to_s < 0) {
      doubt_ =
          "their clock is not the frames', and no stretch of them has the path's shape; give "
          "this recording's own log, and set input.gps_time_offset_s";
    }
    return;
  }
  const bool has_rival = std::ranges::any_of(far, [&, least = least,
                                                   offset_s = offset_s](const auto& other) {
    return std::abs(other.second - offset_s) > kNearS + step_s && other.first < kClearRatio * least;
  });
  if (has_rival) {
    doubt_ =
        "their clock is not the frames', and the path's shape fits them at several times; set "
        "input.gps_time_offset_s";
  }
  time_offset_s_ =
      std::ranges::min(scan(offset_s - step_s, offset_s + step_s, step_s / 16, kMost)).second;
}

std::map<int, FixPair> FixTrack::PairsOfPiece(
    const std::vector<Eigen::Isometry3d>& world_from_frame, const std::vector<int>& pieces,
    int piece) const {
  const std::vector<double>& times_s = history_.FrameTimes();
  const auto& frames = history_.Frames();
  const auto is_in_piece = [&](std::size_t row) {
    return frames[row] && pieces[frames[row]->node] == piece;
  };
  std::map<int, FixPair> pairs;
  std::map<int, double> gaps_s;
  for (std::size_t i = 0; i < fixes_.size(); ++i) {
    const double time_s = fixes_[i].time_s - time_offset_s_;
    const std::size_t after = std::ranges::lower_bound(times_s, time_s) - times_s.begin();
    if (after == times_s.size() || !is_in_piece(after)) continue;
    FixPair pair = in_enu_[i];
    pair.in_world = world_from_frame[after].translation();
    if (times_s[after] > time_s) {
      if (after == 0 || !is_in_piece(after - 1)) continue;
      pair.in_world += (world_from_frame[after - 1].translation() - pair.in_world) *
                       (times_s[after] - time_s) / (times_s[after] - times_s[after - 1]);
    }
    const int node = frames[after]->node;
    const double gap_s = std::abs(time_s - history_.Nodes()[node].time_s);
    if (gaps_s.contains(node) && gaps_s[node] <= gap_s) continue;
    gaps_s[node] = gap_s;
    pairs.insert_or_assign(node, pair);
  }
  return pairs;
}

}  // namespace flowslam
