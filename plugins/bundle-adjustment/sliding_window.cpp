#include "sliding_window.h"

#include "flowslam/toolkit/scale_cues/cue_filter.h"
#include "problem.h"
#include "view_weights.h"

namespace flowslam::bundle_adjustment {

std::vector<Similarity> SlidingWindow::Add(const RefineRequest& request) {
  std::vector<Similarity>& poses = estimate_.world_from_node;
  measured_.velocities.push_back({request.turn_per_frame, request.travel_per_frame});
  turns_.push_back({request.turn_per_frame});
  revisits_.push_back(request.keyframe.revisit);
  const DepthMap previous_depth = std::exchange(measured_depth_, request.measured_depth);
  const std::optional<SecondView> previous_view = std::exchange(second_view_, request.second_view);
  if (!request.step) {
    poses = {Similarity()};
    FollowMetricCue(request);
    return poses;
  }

  const int node = request.keyframe.node;
  const int first_free_node = std::max(1, node + 1 - options_.window);
  poses.push_back(poses.back() * request.step->first_from_second);
  poses.back().rigid.linear() = NearestRotation(poses.back().rigid.linear());
  measured_.odometry.push_back(*request.step);
  measured_.velocities[node - 1] = {request.previous_turn_per_frame,
                                    request.previous_travel_per_frame};
  turns_[node - 1] = {request.previous_turn_per_frame};
  if (std::exchange(segment_, request.keyframe.segment) != request.keyframe.segment)
    measured_.breaks.push_back(node - 1);

  AddBundleOfPrevious(request);
  measured_.bundles.back().AddMeasured(previous_depth, previous_view);
  MatchNeighbours(request);
  AddInertialStep(request);
  AdjustFrom(first_free_node, request.camera);
  LearnLens(node - options_.neighbours, request.camera);
  FollowMetricCue(request);
  RetireRevisit(first_free_node - options_.neighbours);

  std::vector<Similarity> latest(poses.begin() + first_free_node - 1, poses.end());
  for (Similarity& pose : latest) pose = Similarity{.scale = unit_m_.scale} * pose;
  return latest;
}

/// The keyframe before gets its points now, since the step has just shown which of them match well.
void SlidingWindow::AddBundleOfPrevious(const RefineRequest& request) {
  // A distant view finds only about one point in five.
  constexpr int kAnchorDensity = 5;
  const int host = request.keyframe.node - 1;
  const bool is_anchor = options_.MatchesDistantViews() && !revisits_[host] &&
                         ShowsSomethingNew(host, request.previous_depth);
  if (is_anchor) measured_.anchors.push_back(host);
  measured_.bundles.push_back(SelectPoints(host, request.matches, request.previous_depth,
                                           options_.points * (is_anchor ? kAnchorDensity : 1)));
}

bool SlidingWindow::ShowsSomethingNew(int node, const DepthMap& depth) const {
  if (measured_.anchors.empty()) return true;
  const std::vector<Similarity>& poses = estimate_.world_from_node;
  return ViewChangeRad(ViewFromHost(poses[measured_.anchors.back()], poses[node]),
                       depth.MedianInverseDepth()) > kSameViewRad;
}

// The step itself is matched again. A patch has a slight bias, which cancels between the views
// before and after only if both are matched in the same way.
void SlidingWindow::MatchNeighbours(const RefineRequest& request) {
  constexpr double kTolerancePx = 3;
  constexpr double kSigmaOfGuess = 0.1;
  // Across a break in tracking, no match can be predicted.
  const int segment_start = measured_.breaks.empty() ? 0 : measured_.breaks.back() + 1;
  const auto match = [&](int host, int node) {
    if (std::min(host, node) < segment_start) return;
    // Across a step whose length is a guess, the prediction may be far off.
    const auto steps =
        std::span(measured_.odometry).subspan(std::min(host, node), std::abs(host - node));
    const auto is_guess = [&](const PoseEdge& step) {
      return step.log_scale_information < 1 / std::pow(kSigmaOfGuess, 2);
    };
    const bool guessed =
        std::ranges::any_of(steps, is_guess) ||
        (host < std::ssize(measured_.odometry) && is_guess(measured_.odometry[host]));
    measured_.bundles[host].MatchView(node, estimate_.world_from_node, guessed ? 0 : kTolerancePx,
                                      request.match);
  };
  const int node = request.keyframe.node;
  for (int gap = 1; gap <= options_.neighbours; ++gap) {
    match(node - gap, node);
    match(node - 1, node - 1 - gap);
  }
}

/// A window is too short to calibrate an IMU, so the MotionPrior's latest estimate is its prior.
void SlidingWindow::AddInertialStep(const RefineRequest& request) {
  // Steps between keyframes that are held give the window the velocity that it starts with.
  constexpr int kHeldSteps = 2;
  std::optional<InertialFit>& fit = estimate_.inertial;
  std::vector<Preintegration> steps = fit ? fit->steps : std::vector<Preintegration>();
  fit.reset();
  if (!request.inertial) return;
  fit = request.inertial->In(estimate_.world_from_node.end()[-2]);
  if (std::ssize(steps) == options_.window + kHeldSteps) steps.erase(steps.begin());
  fit->steps.insert(fit->steps.begin(), steps.begin(), steps.end());
}

void SlidingWindow::AdjustFrom(int first_free_node, const Camera& camera) {
  // Each keyframe is adjusted again with the next few.
  constexpr int kIterations = 3;
  // So few views cannot tell a thing that moves from a wrong depth, but the depth map can.
  constexpr double kDepthPriorShare = 0.03;
  const Terms terms{
      .camera = camera,
      .velocities = turns_,
      .bundles =
          std::span(measured_.bundles).subspan(std::max(0, first_free_node - options_.neighbours)),
      .points = {static_cast<std::size_t>(options_.points), kDepthPriorShare},
      .odometry = std::span(measured_.odometry).subspan(first_free_node - 1),
      .first_free_node = first_free_node};
  WeighViews(terms, estimate_);
  estimate_.world_from_node = Problem(terms, estimate_).Solve(kIterations).world_from_node;
}

void SlidingWindow::LearnLens(int host, const Camera& camera) {
  if (host < 0 || measured_.bundles[host].views.empty()) return;
  const Cameras cameras{estimate_.world_from_node, turns_, ChangedLens(camera, estimate_.lens)};
  Bundle& bundle = measured_.bundles[host];
  const LensChange sigmas = options_.LensSigmas(camera);
  measured_.lens.Add(EliminateDepths(bundle, cameras), sigmas, bundle.relief);
  estimate_.lens = measured_.lens.Lens();
  // Only the whole run follows a zoom, and a focal length that is held has none.
  if (!options_.whole_run || sigmas[0] == 0) return;
  // Before a flat wall, the travel of a rolling shutter would pass for one.
  measured_.zoom_evidence.push_back(
      TestForZoom(bundle, {cameras.world_from_node, measured_.velocities, cameras.lens}, sigmas,
                  {static_cast<std::size_t>(options_.points)}));
}

/// A bundle that has left the window is kept for the whole run, unless its place was seen before.
void SlidingWindow::RetireRevisit(int host) {
  // Until the window is full, it does not move on.
  if (host < 1 || !revisits_[host]) return;
  Bundle& bundle = measured_.bundles[host];
  bundle = {host, bundle.grid, bundle.typical_inverse_depth};
  bundle.retired = true;
}

/// The keyframes before the window fix its scale, so a cue cannot act within it. Instead it tells
/// how long the unit of all the poses now is.
void SlidingWindow::FollowMetricCue(const RefineRequest& request) {
  if (request.step) unit_m_.log_variance += 1 / request.step->log_scale_information;
  if (!request.unit_m) return;
  measured_.cues.push_back({request.keyframe.node, *request.unit_m});
  unit_m_ = scale_cues::UpdateWithCue(
      unit_m_, {request.unit_m->scale / estimate_.world_from_node.back().scale,
                request.unit_m->log_variance});
}

}  // namespace flowslam::bundle_adjustment
