#include "loop_query.h"

namespace flowslam::loop_closing {

const cv::Mat1b& LoopQuery::ItsThumbnail() {
  if (thumbnail_.empty()) thumbnail_ = Thumbnail(Current().frame);
  return thumbnail_;
}

const Corners& LoopQuery::ItsCorners() {
  if (!corners_) corners_ = with_corners_ ? FindCorners(Current()) : Corners();
  return *corners_;
}

std::optional<PoseEdge> LoopQuery::VerifyFromOdometry(const StoredKeyframe& candidate) {
  return Accept(request_.match(Current(), candidate.Restore()));
}

std::optional<PoseEdge> LoopQuery::VerifyFromCorners(const Candidates& candidates) {
  const StoredKeyframe* chosen = nullptr;
  MotionGuess best;
  for (const StoredKeyframe* candidate : candidates) {
    const auto guess = GuessMotion(ItsCorners(), candidate->corners, request_.seed);
    if (!guess || guess->agreeing_corners <= best.agreeing_corners) continue;
    best = *guess;
    chosen = candidate;
  }
  if (chosen == nullptr) return {};
  return Accept(request_.match_from_guess(Current(), chosen->Restore(), best.earlier_from_current));
}

std::optional<PoseEdge> LoopQuery::Accept(const KeyframeMatch& match) {
  came_close_ |= match.edge && match.certain_share > min_certain_share_ / 2;
  return match.certain_share > min_certain_share_ ? match.edge : std::nullopt;
}

}  // namespace flowslam::loop_closing
