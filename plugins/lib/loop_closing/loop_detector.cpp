#include "loop_detector.h"

namespace flowslam::loop_closing {
namespace {

/// A sequence may also be played backwards.
int FramesApart(int first_index, int second_index) { return std::abs(first_index - second_index); }

}  // namespace

std::optional<PoseEdge> LoopDetector::Add(const LoopRequest& request) {
  const Keyframe& current = request.keyframe;
  const bool adrift = IsAdrift(current);
  const bool due = SearchIsDue(current);
  LoopQuery query(request, options_.min_certain_share, RecognisesPlaces());
  const auto in_other_segment = [&](const Keyframe& earlier) {
    return earlier.segment != current.segment;
  };
  std::optional<PoseEdge> loop;
  if (adrift) loop = search_->FindByAppearance(query, stored_, in_other_segment);
  if (loop && FitsElsewhereToo(query, *loop)) loop.reset();
  if (loop && loop->log_scale_information > 0) joined_segment_ = current.segment;
  if (due && !loop) {
    loop = search_->Find(query, stored_, [&](const Keyframe& earlier) {
      if (in_other_segment(earlier)) return !adrift;
      return FramesApart(current.frame.index, earlier.frame.index) >= options_.min_frame_gap;
    });
  }
  if (due || loop) {
    last_search_ = {current.frame.index, current.world_from_camera.linear()};
    on_known_ground_ = loop.has_value();
    // After a near miss, the next keyframe may be nearer to the place.
    if (!loop && query.CameClose()) last_search_.reset();
  }
  if (IsNewPlace(current)) {
    stored_.push_back(Store(current, query.ItsThumbnail(), query.ItsCorners()));
    search_->Add(stored_.back(), current);
  }
  return loop;
}

std::optional<PoseEdge> LoopDetector::Locate(const LoopRequest& request) const {
  if (!RecognisesPlaces() || stored_.empty()) return {};
  LoopQuery query(request, options_.min_certain_share, /*with_corners=*/true);
  const std::optional<PoseEdge> loop =
      search_->FindByAppearance(query, stored_, [](const Keyframe& /*earlier*/) { return true; });
  return loop && !FitsElsewhereToo(query, *loop) ? loop : std::nullopt;
}

/// No odometry checks where a lost frame or a new segment is put, so it must fit in one place
/// alone.
bool LoopDetector::FitsElsewhereToo(LoopQuery& query, const PoseEdge& loop) const {
  constexpr double kElsewhereRad = 0.5;
  const auto place_of = [&](const PoseEdge& edge) {
    return std::ranges::find(stored_, std::min(edge.first, edge.second),
                             [](const StoredKeyframe& place) { return place.summary.node; });
  };
  const auto world_from_current = [&](const PoseEdge& edge) {
    return place_of(edge)->summary.world_from_camera * edge.EarlierFromLater().rigid;
  };
  const Keyframe place = place_of(loop)->Restore();
  const double inverse_depth = place.depth.MedianInverseDepth();
  const auto are_apart = [&](const Eigen::Isometry3d& first, const Eigen::Isometry3d& second) {
    return ViewChangeRad(first.inverse() * second, inverse_depth) > kElsewhereRad;
  };
  const std::optional<PoseEdge> rival =
      search_->FindByAppearance(query, stored_, [&](const Keyframe& other) {
        return other.segment == place.segment &&
               are_apart(place.world_from_camera, other.world_from_camera);
      });
  return rival && are_apart(world_from_current(loop), world_from_current(*rival));
}

/// A camera that turns fast is soon past a known view.
bool LoopDetector::SearchIsDue(const Keyframe& current) const {
  constexpr double kMostTurnRad = 0.2;
  if (!last_search_) return true;
  const double turn_rad =
      VectorFromRotation(last_search_->orientation.transpose() * current.world_from_camera.linear())
          .norm();
  return FramesApart(current.frame.index, last_search_->frame) >= options_.search_every ||
         (RecognisesPlaces() && turn_rad > kMostTurnRad);
}

/// Until a segment has found its place among the earlier ones, each of its keyframes looks for it.
bool LoopDetector::IsAdrift(const Keyframe& current) const {
  return RecognisesPlaces() && !stored_.empty() &&
         stored_.front().summary.segment != current.segment && joined_segment_ != current.segment;
}

/// A place that closes a loop is in memory already.
bool LoopDetector::IsNewPlace(const Keyframe& current) const {
  if (on_known_ground_ || current.revisit) return false;
  return stored_.empty() || FramesApart(current.frame.index, stored_.back().summary.frame.index) >=
                                (options_.search_every + 1) / 2;
}

void LoopDetector::Remember(Places stored) {
  *this = LoopDetector(options_, std::move(search_));
  stored_ = std::move(stored);
  search_->Load(stored_);
}

}  // namespace flowslam::loop_closing
