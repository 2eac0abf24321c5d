#include "tracking/recovery.h"

#include "flowslam/depth_fusion.h"
#include "flowslam/fit_errors.h"
#include "matching/matching.h"
#include "tracking/picture_quality.h"

namespace flowslam {

namespace {

/// By how far the parts of the image disagree, which a solver's own covariance does not show.
Matrix6d CovarianceOfTwoViews(const Observation& observation, const Camera& camera) {
  const Eigen::Isometry3d& pose = observation.Pose();
  if (observation.solution.label == TwoViewLabel::kFailed) return Matrix6d::Zero();
  const DepthMap depth =
      pose.translation().isZero(0) ? DepthMap() : Triangulate(observation.ideal, camera, pose);
  return TwoViewErrors(observation.matches, depth, camera, pose).covariance;
}

}  // namespace

/// One frame's search, which keeps the best observation so far.
class Recovery::Search {
 public:
  Search(const Recovery& recovery, PreparedFrame& frame, const Prediction& prediction,
         Observation& best, StageTimes& times)
      : camera_(recovery.camera_),
        locator_(recovery.locator_),
        judge_(recovery.judge_),
        reference_node_(recovery.map_.Reference().node),
        frame_(frame),
        prediction_(prediction),
        best_(best),
        times_(times) {}

  const Frame& Sought() const { return frame_.frame; }
  const Observation& Best() const { return best_; }
  bool IsLost() const { return judge_.IsLost(best_); }
  bool IsDone() const { return judge_.IsAmple(best_); }

  /// From now on the frame is expected here.
  void Expect(const Eigen::Isometry3d& world_from_camera) {
    prediction_.world_from_camera = world_from_camera;
  }
  /// The next view may be of another scene, with less texture.
  void ForgetUsualInliers() { judge_ = judge_.Fresh(); }

  Observation MatchDensely(Host& host) {
    return locator_.MatchDensely(host, frame_, prediction_, times_);
  }
  void TryAsPredicted(Host& host) { Offer(MatchDensely(host), /*by_looks=*/false); }
  void TryByCorners(Host& host) {
    if (!corners_) corners_ = Timed(times_.flow, [&] { return DetectCorners(frame_.frame); });
    Offer(locator_.MatchByCorners(host, frame_.frame, *corners_, prediction_, times_),
          /*by_looks=*/true);
  }
  void TryRecalled(Host& host) { Offer(MatchDensely(host), /*by_looks=*/true); }

 private:
  /// A view that was chosen for its looks may show another place with the same thing in it.
  bool CoversOverlap(const Observation& other) const {
    constexpr double kLeastMatchedShare = 0.3;
    return MatchedShareOfOverlap(other.dense, other.host->depth, camera_, other.Pose(),
                                 frame_.frame) > kLeastMatchedShare;
  }

  void Offer(Observation other, bool by_looks) {
    // An earlier choice is nearer in time, and worth keeping unless this one is clearly better.
    constexpr double kTimesBetter = 1.5;
    if (other.dense.flow.empty()) return;
    locator_.Solve(frame_.frame, prediction_, other, times_);
    // With no depth to check it by, only the latest view is sure enough to be near.
    if (by_looks && (other.fit ? !CoversOverlap(other) : other.host->node < reference_node_))
      return;
    if (!other.fit) other.solution.covariance += CovarianceOfTwoViews(other, camera_);
    if (judge_.Worth(other) > kTimesBetter * best_worth_) {
      best_worth_ = judge_.Worth(other);
      best_ = std::move(other);
    }
  }

  const Camera& camera_;
  const Locator& locator_;
  ObservationJudge judge_;
  int reference_node_;
  PreparedFrame& frame_;
  Prediction prediction_;
  Observation& best_;
  double best_worth_ = judge_.Worth(best_);
  StageTimes& times_;
  std::optional<CornerSet> corners_;
};

std::optional<NewKeyframe> Recovery::Improve(PreparedFrame& frame, const Prediction& prediction,
                                             const Relocaliser& relocalise,
                                             Observation& observation, StageTimes& times) {
  // A frame that has some pose tries only this many keyframes.
  constexpr std::size_t kNearestHosts = 4;
  Search search(*this, frame, prediction, observation, times);
  if (PictureSlides(search)) {
    observation = {.host = &map_.Reference(), .dense = observation.dense, .is_in_transition = true};
    return {};
  }
  std::optional<Host> posed;
  if (last_posed_ && !search.IsDone())
    search.TryAsPredicted(posed.emplace(map_.HostOf(*last_posed_)));
  if (map_.HoldsSeveral() && !search.IsDone()) {
    for (Host* host :
         map_.NearestTo(prediction.world_from_camera, search.IsLost() ? SIZE_MAX : kNearestHosts)) {
      if (!search.IsDone()) search.TryByCorners(*host);
    }
  }
  if (const auto recalled = search.IsLost() ? relocalise() : std::nullopt) {
    Host host = map_.HostOf(*recalled);
    search.Expect(
        (host.world_from_camera * Similarity{recalled->lost_from_camera.inverse()}).rigid);
    search.TryRecalled(host);
    if (observation.host == &host) observation.host = &map_.Recall(std::move(host));
  }
  std::optional<Host> lost;
  if (last_lost_ && search.IsLost() && !WaitsOutBlur()) {
    lost.emplace(map_.HostOf(*last_lost_));
    search.Expect(prediction.is_measured ? prediction.world_from_camera
                                         : lost->world_from_camera.rigid);
    search.ForgetUsualInliers();
    search.TryAsPredicted(*lost);
    if (map_.HoldsSeveral() && !search.IsDone()) search.TryByCorners(*lost);
  }

  for (auto [host, earlier] : {std::pair(&posed, &last_posed_), {&lost, &last_lost_}}) {
    if (!*host || observation.host != &**host) continue;
    (*earlier)->frame = (*host)->frame;  // It now has the features for dense flow.
    observation.host = nullptr;
    return *earlier;
  }
  return {};
}

bool Recovery::PictureSlides(Search& search) {
  constexpr int kEnoughMatches = 200;
  if (slide_ && last_lost_) {
    Host before = map_.HostOf(*last_lost_);
    Search still = search;
    still.Expect(before.world_from_camera.rigid);
    if (!slide_->GoesOn(SelectMatches(still.MatchDensely(before).dense, kEnoughMatches)))
      slide_.reset();
  } else {
    slide_ = SlidingPicture::Find(search.Sought(), search.Best(), camera_);
  }
  return slide_.has_value();
}

/// Blurred frames match each other, but a start among them would give up the map for nothing.
bool Recovery::WaitsOutBlur() const {
  constexpr double kBlurredShare = 0.6;
  constexpr int kMostFrames = 15;
  return last_lost_ && frames_lost_ < kMostFrames &&
         Sharpness(last_lost_->frame.frame.grey) < kBlurredShare * map_.Reference().sharpness;
}

void Recovery::NotePosed(NewKeyframe frame) {
  NoteKeyframe();
  last_posed_ = std::move(frame);
}

void Recovery::NoteLost(NewKeyframe frame) {
  last_lost_ = std::move(frame);
  ++frames_lost_;
}

void Recovery::NoteKeyframe() {
  last_posed_.reset();
  last_lost_.reset();
  frames_lost_ = 0;
}

}  // namespace flowslam
