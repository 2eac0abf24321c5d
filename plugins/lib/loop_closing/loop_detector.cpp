#include "loop_detector.h"

namespace flowslam::loop_closing {
namespace {

/// A sequence may also be played backwards.
int FramesApart(int first_index, int second_index) { return std::abs(first_index - second_index); }

}  // namespace

std::optional<PoseEdge> LoopDetector::Add(const LoopRequest& request) {
  const Keyframe& current = request.keyframe;
  const bool adrift = IsAdrift(current);
  const bool due =
      !last_search_ || FramesApart(current.frame.index, *last_search_) >= options_.search_every;
  LoopQuery query(request, options_.min_certain_share, RecognisesPlaces());
  const auto in_other_segment = [&](const Keyframe& earlier) {
    return earlier.segment != current.segment;
  };
  std::optional<PoseEdge> loop;
  if (adrift) loop = search_->FindByAppearance(query, stored_, in_other_segment);
  if (loop && loop->log_scale_information > 0) joined_segment_ = current.segment;
  if (due && !loop) {
    loop = search_->Find(query, stored_, [&](const Keyframe& earlier) {
      if (in_other_segment(earlier)) return !adrift;
      return FramesApart(current.frame.index, earlier.frame.index) >= options_.min_frame_gap;
    });
  }
  if (due || loop) {
    last_search_ = current.frame.index;
    on_known_ground_ = loop.has_value();
  }
  if (IsNewPlace(current)) {
    stored_.push_back(Store(current, query.ItsThumbnail(), query.ItsCorners()));
    search_->Add(stored_.back(), current);
  }
  return loop;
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
