#include "tracking/locator.h"

#include <tbb/parallel_for_each.h>

#include <bitset>

#include "contracts/flow.h"
#include "contracts/solver.h"
#include "flowslam/depth_fusion.h"
#include "flowslam/statistics.h"
#include "handover/pose_estimate.h"
#include "matching/ideal_matches.h"
#include "matching/pose_by_sampling.h"
#include "matching/warp.h"
#include "tracking/static_scene.h"

namespace flowslam {
namespace {

// A depth with a deviation of up to this share says something of a step's length.
constexpr double kUsefulDepthSigma = 0.5;
constexpr std::size_t kLeastMapMatches = 12;
constexpr FitEffort kRoughly{300, 12};
constexpr FitEffort kPolishing{SIZE_MAX, 4};

std::vector<Match> ValidAt(const DenseMatches& matches, std::span<const cv::Point> points) {
  std::vector<Match> valid;
  for (const cv::Point node : points) {
    if (matches.valid(node) != 0) valid.push_back(matches.At(node.x, node.y));
  }
  return valid;
}

/// A match with no depth cannot be checked against the map, so it counts only if the solver
/// believes it. Where two views show no parallax, it is as far away as the others.
HostMatches InMap(const Observation& observation, const Camera& camera) {
  const SolverResult& solution = observation.solution;
  HostMatches host{.plane_variance = observation.host->plane_variance};
  for (std::size_t i = 0; i < observation.matches.size(); ++i) {
    MapMatch match = WithDepth(observation.matches[i], observation.host->depth, camera);
    if (!match.Within(kUsefulDepthSigma)) {
      if (solution.label == TwoViewLabel::kFailed || !solution.inliers[i]) continue;
      if (!std::isfinite(match.variance)) match.inverse_depth = observation.host->inverse_depth;
      if (solution.label == TwoViewLabel::kRotationOnly && !std::isfinite(match.variance))
        match.variance = 0;
    }
    host.matches.push_back(match);
  }
  return host;
}

std::vector<MapMatch> WithUsefulDepth(std::span<const MapMatch> matches) {
  std::vector<MapMatch> useful;
  for (std::size_t i = 0; i < matches.size() && useful.size() < kRoughly.max_matches; ++i) {
    if (matches[i].variance > 0 && matches[i].Within(kUsefulDepthSigma))
      useful.push_back(matches[i]);
  }
  return useful;
}

/// The solver's pose, with the length that the depths give it.
Eigen::Isometry3d WithLengthOfMap(const Eigen::Isometry3d& pose,
                                  std::span<const MapMatch> matches) {
  std::vector<double> lengths;
  for (const MapMatch& match : matches) {
    // The point is seen along rotated + length * inverse_depth * translation.
    const Eigen::Vector3d seen = match.seen.homogeneous();
    const Eigen::Vector3d normal = seen.cross(pose.translation());
    lengths.push_back(-seen.cross(pose.linear() * match.ray).dot(normal) /
                      (normal.squaredNorm() + 1e-12) / match.inverse_depth);
  }
  return ScaleTranslation(pose, Median(std::move(lengths)));
}

/// How badly a pose fits the map and the prediction. It is bounded for each match, so that it
/// compares poses that follow different things.
double Misfit(const PoseFit& fit, std::span<const MapMatch> matches, const PosePrior& prior) {
  constexpr double kWidth = 4;
  constexpr double kWorthOfAll = 60;
  double sum = 0;
  for (const MapMatch& match : matches) sum += 1 - CauchyWeight(ChiSquare(match, fit), kWidth);
  const Vector6d surprise = MotionError(prior.second_from_first, fit.second_from_first);
  return kWorthOfAll * sum / static_cast<double>(matches.size()) +
         3 * std::log1p(surprise.cwiseAbs2().cwiseQuotient(prior.covariance.diagonal()).sum() / 3);
}

/// The tiles of a frame in which the map has given it points.
class Coverage {
 public:
  explicit Coverage(const Camera& camera)
      : tiles_per_px_(double{kCols} / camera.width, double{kRows} / camera.height) {}
  void Add(const Eigen::Vector2d& pixel) { covered_.set(Tile(pixel)); }
  bool Has(const Eigen::Vector2d& pixel) const { return covered_.test(Tile(pixel)); }

 private:
  static constexpr int kCols = 10;
  static constexpr int kRows = 8;
  int Tile(const Eigen::Vector2d& pixel) const {
    const Eigen::Array2i tile = (pixel.array() * tiles_per_px_)
                                    .cast<int>()
                                    .max(0)
                                    .min(Eigen::Array2i(kCols - 1, kRows - 1));
    return tile.y() * kCols + tile.x();
  }

  Eigen::Array2d tiles_per_px_;
  std::bitset<std::size_t{kCols} * kRows> covered_;
};

/// The points with a depth that a keyframe could add to a frame, with the pixels that should see
/// them.
struct Offer {
  void Project(const Grid& grid, const Camera& camera, const Eigen::Isometry3d& frame_from_host) {
    for (const cv::Point node : host->points) {
      if (!HasDepthAt(host->depth, node)) continue;
      if (const auto pixel = host->PixelOf(node, grid, camera, frame_from_host))
        points.emplace_back(node, *pixel);
    }
  }

  Host* host = nullptr;
  std::vector<std::pair<cv::Point, Eigen::Vector2d>> points = {};
};

}  // namespace

Locator::Locator(const OdometryOptions& options, const Camera& camera, Stages& stages)
    : max_matches_(options.max_matches),
      drop_moving_things_(options.drop_moving_things),
      can_match_sparsely_(options.sparse_points > 0 && checked::FlowIsQuickWhenGuided(stages)),
      camera_(camera),
      grid_(options.GridOver({camera.width, camera.height})),
      stages_(stages) {}

void Locator::PrepareForDenseFlow(PreparedFrame& frame, StageTimes& times) const {
  if (!frame.guided) return;
  frame = checked::Prepare(stages_, frame.frame);
  times.prepare += frame.milliseconds;
}

void Locator::Prepare(Host& host, bool guided, StageTimes& times) const {
  if (host.is_prepared && (guided || !host.frame.guided)) return;
  host.frame = checked::Prepare(stages_, host.frame.frame, guided);
  host.is_prepared = true;
  times.prepare += host.frame.milliseconds;
}

DenseMatches Locator::MatchPoints(Host& host, std::span<const cv::Point> points,
                                  const PreparedFrame& frame,
                                  const Eigen::Isometry3d& frame_from_host,
                                  StageTimes& times) const {
  // A hand-held camera seldom strays further than this from its predicted motion.
  constexpr double kTolerancePx = 9;
  Prepare(host, /*guided=*/true, times);
  FlowHints hints{
      Timed(times.depth, [&] { return PredictFlow(host.depth, grid_, camera_, frame_from_host); }),
      cv::Mat1b::zeros(grid_.Size()), kTolerancePx};
  for (const cv::Point node : points) hints.wanted(node) = 255;
  return MatchFrames(stages_, host.frame, frame, grid_, camera_, hints, times);
}

Observation Locator::MatchSparsely(Host& host, const PreparedFrame& frame,
                                   const Prediction& prediction, StageTimes& times) const {
  const PosePrior prior = prediction.From(host);
  return {&host, prior, MatchPoints(host, host.points, frame, prior.second_from_first, times),
          /*is_sparse=*/true};
}

Observation Locator::MatchDensely(Host& host, PreparedFrame& frame, const Prediction& prediction,
                                  StageTimes& times) const {
  const PosePrior prior = prediction.From(host);
  Prepare(host, /*guided=*/false, times);
  PrepareForDenseFlow(frame, times);
  const cv::Mat2f flow = Timed(times.depth, [&] {
    return PredictFlow(host.depth, grid_, camera_, prior.second_from_first);
  });
  return {&host, prior, MatchAsPredicted(stages_, host.frame, frame, grid_, camera_, flow, times)};
}

Observation Locator::MatchByCorners(Host& host, const Frame& frame, const CornerSet& corners,
                                    const Prediction& prediction, StageTimes& times) const {
  Observation observation{&host, prediction.From(host)};
  const auto warp = Timed(times.flow, [&] {
    if (!host.corners) host.corners = DetectCorners(host.frame.frame);
    return WarpByCorners(*host.corners, corners);
  });
  if (!warp) return observation;
  Prepare(host, /*guided=*/false, times);
  observation.dense =
      MatchThroughWarp(stages_, host.frame, frame, grid_, warp->second_from_first, {}, times);
  if (const auto pose =
          PoseBySampling(SelectMatches(observation.dense, max_matches_), host.depth, camera_)) {
    observation.prior.second_from_first = *pose;
  }
  return observation;
}

DenseMatches Locator::Ideal(const DenseMatches& matches, const Host& host,
                            const Eigen::Isometry3d& frame_from_host,
                            const Prediction& prediction) const {
  if (!lens_) return matches;
  return IdealMatches(matches, *lens_, camera_, host.depth,
                      {frame_from_host, host.turn_per_frame, prediction.turn_per_frame});
}

void Locator::SolveTwoViews(const Frame& frame, Observation& observation) const {
  observation.matches = observation.is_sparse ? ValidAt(observation.ideal, observation.host->points)
                                              : SelectMatches(observation.ideal, max_matches_);
  observation.solution = checked::Solve(stages_,
                                        {observation.matches, camera_, stages_.Seed(frame.index),
                                         observation.prior.second_from_first},
                                        frame.index);
  observation.in_map = {InMap(observation, camera_)};
}

// The fit starts both from the solver's pose and from the prediction. If only the second agrees
// with the map, the solver has followed a thing that moves, and is asked again without it.
void Locator::Solve(const Frame& frame, const Prediction& prediction, Observation& observation,
                    StageTimes& times) const {
  constexpr double kClearlyBetter = 3;
  // Up to a fifth of the matches may simply be wrong.
  constexpr double kAgreementWithoutThings = 0.8;
  if (observation.dense.flow.empty()) return;
  const Host& host = *observation.host;
  const PosePrior& prior = observation.prior;
  Timed(times.solver, [&] {
    observation.ideal = Ideal(observation.dense, host, prior.second_from_first, prediction);
    SolveTwoViews(frame, observation);
  });
  const StageTimer timer(times.depth);
  const std::array with_depth{HostMatches{.matches = WithUsefulDepth(observation.in_map[0].matches),
                                          .plane_variance = host.plane_variance}};
  const std::vector<MapMatch>& mapped = with_depth[0].matches;
  if (mapped.size() < kLeastMapMatches) return;
  const auto depth_of = [&](const PoseFit& fit) {
    return DepthCorrection{0, fit.planes[0]}.Applied(host.depth, camera_);
  };
  const auto agreement = [&](const PoseFit& fit) {
    return AgreementWithMap(observation.matches, depth_of(fit), camera_, fit.second_from_first);
  };

  const bool solved = observation.solution.label != TwoViewLabel::kFailed;
  const Eigen::Isometry3d solvers =
      solved ? WithLengthOfMap(observation.solution.second_from_first, mapped)
             : prior.second_from_first;
  PoseFit start = FitPose(observation.in_map, prior, {solvers}, kRoughly);
  if (drop_moving_things_) {
    const PoseFit rival = FitPose(with_depth, prior, {prior.second_from_first}, kRoughly);
    const bool rival_wins =
        Misfit(rival, mapped, prior) + kClearlyBetter < Misfit(start, mapped, prior);
    if (rival_wins) start = rival;
    if (rival_wins &&
        AgreementWithMap(observation.matches, host.depth, camera_, solvers).value_or(1) <
            kTrustedAgreement &&
        agreement(start).value_or(1) < kAgreementWithoutThings) {
      const std::size_t all = observation.matches.size();
      observation.moving_nodes =
          NodesThatMove(observation.ideal, depth_of(start), camera_, start.second_from_first);
      observation.map_agreement = agreement(start);
      observation.dense.valid = observation.ideal.valid =
          cv::Mat1b(observation.ideal.valid & ~observation.moving_nodes);
      SolveTwoViews(frame, observation);
      observation.moving_matches = all - std::min(all, observation.matches.size());
    }
  }
  observation.fit = FitPose(observation.in_map, prior, start, kPolishing);
  if (!observation.map_agreement) observation.map_agreement = agreement(*observation.fit);
}

void Locator::AddOtherHosts(LocalMap& map, const PreparedFrame& frame, const Prediction& prediction,
                            Observation& observation, StageTimes& times) const {
  constexpr std::size_t kMaxOtherHosts = 2;
  constexpr std::size_t kLeastNewPoints = 30;
  // Consecutive steps err alike, so they drift further than the sum of their variances says.
  constexpr double kDriftFactor = 4;
  if (!can_match_sparsely_ || observation.in_map.empty()) return;
  const Host& first = *observation.host;
  const Eigen::Isometry3d pose = observation.fit
                                     ? observation.Pose()
                                     : MakePose(observation.Pose().linear(),
                                                observation.prior.second_from_first.translation());
  Coverage coverage(camera_);
  const auto cover = [&](const HostMatches& host) {
    for (const MapMatch& match : host.matches) {
      if (match.variance > 0 && match.Within(kUsefulDepthSigma))
        coverage.Add(camera_.Project(match.seen.homogeneous()));
    }
  };
  cover(observation.in_map[0]);
  const auto first_from = [&](const Host& host) {
    return first.world_from_camera.Inverse() * host.world_from_camera;
  };
  const auto frame_from = [&](const Host& host) {
    return ScaleTranslation(pose * first_from(host).rigid, 1 / first_from(host).scale);
  };
  std::vector<Offer> offers;
  for (Host& host : map.Hosts()) {
    if (&host != &first) offers.push_back({&host});
  }
  tbb::parallel_for_each(
      offers, [&](Offer& offer) { offer.Project(grid_, camera_, frame_from(*offer.host)); });

  while (observation.other_hosts.size() < kMaxOtherHosts && !offers.empty()) {
    for (Offer& offer : offers)
      std::erase_if(offer.points, [&](const auto& point) { return coverage.Has(point.second); });
    const auto largest = std::ranges::max_element(
        offers, {}, [](const Offer& offer) { return offer.points.size(); });
    if (largest->points.size() < kLeastNewPoints) break;
    Host* best = largest->host;
    std::vector<cv::Point> points;
    for (const auto& [node, pixel] : std::exchange(largest->points, {})) points.push_back(node);
    const DenseMatches matches = Ideal(MatchPoints(*best, points, frame, frame_from(*best), times),
                                       *best, frame_from(*best), prediction);
    const double unit = first_from(*best).scale;
    const double sigma_rad =
        std::sqrt(kDriftFactor * std::abs(first.drift_variance - best->drift_variance));
    HostMatches host{{},
                     first_from(*best).rigid,
                     IsotropicCovariance(sigma_rad * unit / best->inverse_depth, sigma_rad),
                     best->plane_variance / (unit * unit)};
    for (const Match& match : ValidAt(matches, points)) {
      MapMatch& added = host.matches.emplace_back(WithDepth(match, best->depth, camera_));
      added.inverse_depth /= unit;
      added.variance /= unit * unit;
    }
    if (host.matches.size() < kLeastMapMatches || 3 * host.matches.size() < points.size()) break;
    cover(host);
    observation.in_map.push_back(std::move(host));
    observation.other_hosts.push_back(best);
  }
  if (observation.other_hosts.empty()) return;
  const StageTimer timer(times.depth);
  observation.fit = FitPose(observation.in_map, observation.prior,
                            FitPose(observation.in_map, observation.prior,
                                    observation.fit.value_or(PoseFit{pose}), kRoughly),
                            kPolishing);
}

}  // namespace flowslam
