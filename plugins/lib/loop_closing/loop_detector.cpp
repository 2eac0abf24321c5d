#include "loop_detector.h"

namespace flowslam::loop_closing {
namespace {

/// A sequence may also be played backwards.
int FramesApart(int first_index, int second_index) { return std::abs(first_index - second_index); }

}  // namespace

std::optional<PoseEdge> LoopDetector::Add(const LoopRequest& request) {
  const Keyframe& current = request.keyframe;
  const bool adrift = IsAdrift(current);
  const bool search =
      !last_search_ || FramesApart(current.frame.index, *last_search_) >= options_.search_every;
  // A place that closes a loop is in memory already.
  const auto is_new_place = [&] {
    return !on_known_ground_ && !current.revisit &&
           (stored_.empty() ||
            FramesApart(current.frame.index, stored_.back().summary.frame.index) >=
                (options_.search_every + 1) / 2);
  };
  if (!adrift && !search && !is_new_place()) return {};

  const cv::Mat1b thumbnail = Thumbnail(current.frame);
  std::optional<Corners> found;
  const auto corners = [&]() -> const Corners& {
    if (!found) found = search_.by_appearance ? FindCorners(current) : Corners();
    return *found;
  };
  const auto in_other_segment = [&](const Keyframe& earlier) {
    return earlier.segment != current.segment;
  };
  std::optional<PoseEdge> loop;
  if (adrift) loop = SearchByAppearance(request, corners(), in_other_segment);
  if (loop && loop->log_scale_information > 0) joined_segment_ = current.segment;
  if (search && !loop && !recogniser_) loop = SearchNearby(request, thumbnail);
  if (search && !loop) {
    const double inverse_depth = current.depth.MedianInverseDepth();
    loop = SearchByAppearance(request, corners(), [&](const Keyframe& earlier) {
      if (in_other_segment(earlier)) return !adrift;
      // Over less of the path than the scene is deep, the odometry is right, and has been asked.
      const bool is_far = (current.travelled - earlier.travelled) * inverse_depth > 1;
      return MayCloseLoop(current, earlier) && (is_far || recogniser_);
    });
  }
  if (search || loop) {
    last_search_ = current.frame.index;
    on_known_ground_ = loop.has_value();
  }
  if (is_new_place()) {
    Keep(Store(current, thumbnail, corners()));
    if (recogniser_) recogniser_->AddPlace(current);
  }
  return loop;
}

/// Until a segment has found its place among the earlier ones, each of its keyframes looks for it.
bool LoopDetector::IsAdrift(const Keyframe& current) const {
  return search_.by_appearance && !stored_.empty() &&
         stored_.front().summary.segment != current.segment && joined_segment_ != current.segment;
}

bool LoopDetector::MayCloseLoop(const Keyframe& current, const Keyframe& earlier) const {
  return earlier.segment != current.segment ||
         FramesApart(current.frame.index, earlier.frame.index) >= options_.min_frame_gap;
}

std::optional<PoseEdge> LoopDetector::SearchNearby(const LoopRequest& request,
                                                   const cv::Mat1b& thumbnail) const {
  const Keyframe& current = request.keyframe;
  Candidates candidates;
  for (const StoredKeyframe& stored : stored_) {
    // The odometry says nothing of other segments, so those are best left to their appearance.
    if (search_.by_appearance && stored.summary.segment != current.segment) continue;
    if (MayCloseLoop(current, stored.summary)) candidates.push_back(&stored);
  }
  for (const StoredKeyframe* candidate :
       AlikeAndNearby(candidates, current, thumbnail, search_, options_.max_candidates)) {
    if (auto loop = Accept(request.match(current, candidate->Restore()))) return loop;
  }
  return {};
}

std::optional<PoseEdge> LoopDetector::SearchByAppearance(const LoopRequest& request,
                                                         const Corners& corners,
                                                         const Eligible& is_eligible) const {
  const Keyframe& current = request.keyframe;
  const Candidates candidates =
      recogniser_ ? Recognised(current, is_eligible) : WithAlikeCorners(corners, is_eligible);
  // Dense flow takes far longer than a pose from corners, so only the best candidate is checked
  // with it.
  const StoredKeyframe* chosen = nullptr;
  MotionGuess best;
  for (const StoredKeyframe* candidate : candidates) {
    const auto guess = GuessMotion(corners, candidate->corners, request.seed);
    if (!guess || guess->agreeing_corners <= best.agreeing_corners) continue;
    best = *guess;
    chosen = candidate;
  }
  if (chosen != nullptr) {
    return Accept(request.match_from_guess(current, chosen->Restore(), best.earlier_from_current));
  }
  // A recogniser may know a place that has few corners. The odometry then has to give the guess.
  if (!recogniser_ || candidates.empty() || candidates[0]->summary.segment != current.segment)
    return {};
  return Accept(request.match(current, candidates[0]->Restore()));
}

Candidates LoopDetector::Recognised(const Keyframe& current, const Eligible& is_eligible) const {
  PlaceQuery query{current, {}, options_.max_candidates};
  Candidates eligible;
  for (const StoredKeyframe& stored : stored_) {
    if (!is_eligible(stored.summary)) continue;
    query.eligible.push_back(stored.summary.node);
    eligible.push_back(&stored);
  }
  if (eligible.empty()) return {};
  Candidates candidates;
  for (const int node : recogniser_->FindPlaces(query)) {
    const auto found = std::ranges::find(query.eligible, node);
    if (found != query.eligible.end())
      candidates.push_back(eligible[found - query.eligible.begin()]);
    if (std::ssize(candidates) == query.count) break;
  }
  return candidates;
}

Candidates LoopDetector::WithAlikeCorners(const Corners& corners,
                                          const Eligible& is_eligible) const {
  const auto eligible = [&](int place) { return is_eligible(stored_[place].summary); };
  Candidates candidates;
  for (const int place : index_.MostAlike(corners, eligible, options_.max_candidates)) {
    candidates.push_back(&stored_[place]);
  }
  return candidates;
}

std::optional<PoseEdge> LoopDetector::Accept(const KeyframeMatch& match) const {
  return match.certain_share > options_.min_certain_share ? match.edge : std::nullopt;
}

void LoopDetector::Keep(StoredKeyframe keyframe) {
  if (!recogniser_) index_.AddPlace(keyframe.corners);
  stored_.push_back(std::move(keyframe));
}

void LoopDetector::Remember(std::deque<StoredKeyframe> stored) {
  *this = LoopDetector(options_, search_, recogniser_);
  for (StoredKeyframe& keyframe : stored) {
    if (recogniser_) recogniser_->AddPlace(keyframe.Restore());
    Keep(std::move(keyframe));
  }
}

}  // namespace flowslam::loop_closing
