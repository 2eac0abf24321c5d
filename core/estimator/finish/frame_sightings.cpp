#include "finish/frame_sightings.h"

#include <tbb/parallel_for_each.h>

#include <boost/math/tools/minima.hpp>

#include "finish/frame_placement.h"
#include "flowslam/linear_algebra.h"
#include "matching/ideal_matches.h"
#include "matching/pose_fit.h"

namespace flowslam {

void FrameSightings::TakeDepth(const DepthMap& depth, Span& span) {
  if (depth.Empty()) return;
  for (Point& point : span.points)
    point = {point.node, depth.inverse_depth(point.node), depth.variance(point.node)};
}

FrameSightings::Sightings FrameSightings::SightingsOf(const Span& span,
                                                      const DenseMatches& matches) {
  constexpr std::size_t kEnough = 200;
  Sightings sightings;
  for (std::size_t i = 0; i < span.points.size() && sightings.size() < kEnough; ++i) {
    const cv::Point node = span.points[i].node;
    if (matches.valid.empty() || matches.valid(node) == 0) continue;
    const Eigen::Matrix2d upper =
        Whitener(SymmetricMatrix(matches.information(node))).cwiseMin(1e4).cwiseMax(-1e4);
    sightings.push_back(
        {matches.flow(node),
         {Eigen::half(upper(0, 0)), Eigen::half(upper(0, 1)), Eigen::half(upper(1, 1))},
         static_cast<std::uint16_t>(i)});
  }
  sightings.shrink_to_fit();
  return sightings;
}

void FrameSightings::AddKeyframe(int node, const NewKeyframe& keyframe) {
  constexpr std::size_t kMaxPoints = 1000;
  if (const auto previous = spans_.find(node - 1); previous != spans_.end()) {
    Span& span = previous->second;
    std::erase_if(span.frames, [&](const auto& frame) { return frame.first == keyframe.position; });
    TakeDepth(keyframe.previous_depth, span);
    span.in_next_keyframe = SightingsOf(span, keyframe.matches);
    if (span.frames.empty()) spans_.erase(previous);
  }
  Span& span = spans_[node];
  for (const cv::Point point :
       std::span(keyframe.points).first(std::min(kMaxPoints, keyframe.points.size())))
    span.points.push_back({point});
  TakeDepth(keyframe.depth, span);
}

void FrameSightings::AddFrame(const TrackedFrame& frame) {
  if (!frame.pose || frame.matches.valid.empty()) return;
  Span& span = spans_.at(frame.pose->node);
  span.grid = frame.matches.grid;
  span.frames.emplace_back(frame.position, SightingsOf(span, frame.matches));
}

/// Works in the unit of the span's keyframe.
class FrameSightings::SpanPoser {
 public:
  SpanPoser(const Span& span, const Node& node, const Similarity& world_from_node,
            const std::vector<Eigen::Isometry3d>& world_from_frame, const FrameLenses& lenses,
            const Camera& camera, const History& history)
      : span_(span),
        position_(node.position),
        world_from_node_(world_from_node),
        world_from_frame_(world_from_frame),
        lenses_(lenses),
        camera_(camera),
        history_(history) {
    // The live depth came from the live poses, and from some of the same matches.
    constexpr double kLiveSigmaShare = 0.05;
    const Eigen::Vector3d turn = TurnAt(node.position);
    const LensEstimate lens = lenses.lens.Zoomed(lenses.zooms[node.position]);
    for (const Point& point : span.points) {
      MapMatch& added = points_.emplace_back(
          MapMatch{RayThrough(lens, span.grid.Pixel(point.node.x, point.node.y), turn)});
      const bool known = std::isfinite(point.variance);
      added.inverse_depth = known ? point.inverse_depth : node.inverse_depth;
      added.variance = known
                           ? 2 * point.variance + std::pow(kLiveSigmaShare * added.inverse_depth, 2)
                           : std::pow(node.inverse_depth, 2);
    }
  }

  void TriangulateWith(const Node& next, double scene_inverse_depth) {
    const Eigen::Isometry3d next_from_node = FromNode(world_from_frame_[next.position]);
    if (next_from_node.translation().isZero(0)) return;
    for (MapMatch& point : points_) {
      if (point.variance == 0) point.variance = std::pow(scene_inverse_depth, 2);
    }
    const std::vector<MapMatch> matches = Matches(span_.in_next_keyframe, next.position);
    for (std::size_t i = 0; i < matches.size(); ++i)
      points_[span_.in_next_keyframe[i].point] = Triangulated(matches[i], next_from_node);
  }

  /// What the final pose of the next keyframe adds to its own fit, as a loop can, is shared out
  /// among the frames before it. Otherwise the path would jump there.
  void LeadUpTo(const Node& next) {
    const Eigen::Isometry3d& final_pose = world_from_frame_[next.position];
    const double length = FromNode(final_pose).translation().norm();
    const Eigen::Isometry3d as_tracked =
        MakePose(world_from_node_.rigid.linear() * next.step.second_from_first.linear().transpose(),
                 final_pose.translation());
    gap_ =
        Fit(next.position, span_.in_next_keyframe, as_tracked, as_tracked, length / 2).inverse() *
        final_pose;
    frames_to_next_ = static_cast<double>(next.position - position_);
  }

  /// `expected` is where the frame should be, to `sigma` in the keyframe's unit.
  Eigen::Isometry3d WorldFromFrame(std::size_t position, const Sightings& sightings,
                                   const Eigen::Isometry3d& expected, double sigma) const {
    const Eigen::Isometry3d share =
        BlendPoses(Eigen::Isometry3d::Identity(), gap_,
                   static_cast<double>(position - position_) / frames_to_next_);
    return Fit(position, sightings, world_from_frame_[position] * share.inverse(),
               expected * share.inverse(), sigma) *
           share;
  }

  /// The zoom that fits a frame best, near the one that the two keyframes give it.
  double BestZoom(std::size_t position, const Sightings& sightings, const Node& next) const {
    constexpr double kLeastChange = 1e-4;
    constexpr double kReach = 1.02;
    constexpr int kBits = 12;
    const double expected = lenses_.zooms[position];
    const double change = lenses_.zooms[next.position] / lenses_.zooms[position_] - 1;
    if (std::abs(change) < kLeastChange || sightings.size() < kLeastSightings) return expected;
    const auto misfit = [&](double zoom) {
      const std::array hosts{HostMatches{Matches(sightings, position, zoom)}};
      const PoseFit fit = FitPose(hosts, {}, {FromNode(world_from_frame_[position])});
      double sum = 0;
      for (const MapMatch& match : hosts[0].matches) sum += std::log1p(ChiSquare(match, fit));
      return sum;
    };
    return boost::math::tools::brent_find_minima(misfit, expected / kReach, expected * kReach,
                                                 kBits)
        .first;
  }

  Eigen::Isometry3d FromNode(const Eigen::Isometry3d& world_from_camera) const {
    return ScaleTranslation(world_from_camera.inverse() * world_from_node_.rigid,
                            1 / world_from_node_.scale);
  }

 private:
  static constexpr std::size_t kLeastSightings = 12;

  Eigen::Isometry3d Fit(std::size_t position, const Sightings& sightings,
                        const Eigen::Isometry3d& start, const Eigen::Isometry3d& expected,
                        double sigma) const {
    constexpr double kTurnSigmaRad = 0.05;
    constexpr double kLeastSigma = 1e-9;
    if (sightings.size() < kLeastSightings) return start;
    const PosePrior prior{FromNode(expected),
                          IsotropicCovariance(sigma + kLeastSigma, kTurnSigmaRad)};
    const PoseFit fit =
        FitPose(std::array{HostMatches{Matches(sightings, position)}}, prior, {FromNode(start)});
    return (world_from_node_ * Similarity{fit.second_from_first.inverse()}).rigid;
  }

  Eigen::Vector3d TurnAt(std::size_t position) const {
    return VelocityAt(world_from_frame_, position, history_).turn;
  }

  std::vector<MapMatch> Matches(const Sightings& sightings, std::size_t position) const {
    return Matches(sightings, position, lenses_.zooms[position]);
  }

  std::vector<MapMatch> Matches(const Sightings& sightings, std::size_t position,
                                double zoom) const {
    const Eigen::Vector3d turn = TurnAt(position);
    const LensEstimate lens = lenses_.lens.Zoomed(zoom);
    std::vector<MapMatch> matches;
    for (const auto& [flow, whitener, point] : sightings) {
      const cv::Point node = span_.points[point].node;
      Eigen::Matrix2d upper;
      upper << camera_.fx * float{whitener[0]}, camera_.fy * float{whitener[1]}, 0,
          camera_.fy * float{whitener[2]};
      MapMatch& match = matches.emplace_back(points_[point]);
      match.seen =
          RayThrough(lens, span_.grid.Pixel(node.x, node.y) + Eigen::Vector2d(flow[0], flow[1]),
                     turn)
              .head<2>();
      match.information = zoom * zoom * upper.transpose() * upper;
    }
    return matches;
  }

  const Span& span_;
  const std::size_t position_;  ///< Of its keyframe.
  const Similarity& world_from_node_;
  const std::vector<Eigen::Isometry3d>& world_from_frame_;
  const FrameLenses& lenses_;
  const Camera& camera_;
  const History& history_;
  std::vector<MapMatch> points_;
  Eigen::Isometry3d gap_ = Eigen::Isometry3d::Identity();
  double frames_to_next_ = INFINITY;
};

// One view often cannot tell a step sideways from a turn, but a camera has inertia. So after a
// first round, each frame is expected half way between its neighbours.
std::vector<Eigen::Isometry3d> FrameSightings::PoseAgain(
    std::vector<Eigen::Isometry3d> world_from_frame, const History& history,
    const std::vector<Similarity>& world_from_node, FrameLenses lenses) const {
  constexpr int kRounds = 4;
  // Without some of its own position, neighbours would only swap their errors.
  constexpr double kOwnShare = 0.2;
  // How far a camera may swerve from there, in steps, and at the least as an angle of view.
  constexpr double kSwerveInSteps = 0.25;
  constexpr double kLeastSwerveRad = 0.001;
  const std::vector<Node>& nodes = history.Nodes();
  const auto is_posed = [&](std::size_t position) {
    return position < world_from_frame.size() && history.Frames()[position];
  };
  for (int round = 0; round < kRounds; ++round) {
    const std::vector<Eigen::Isometry3d> before = world_from_frame;
    tbb::parallel_for_each(spans_, [&](const auto& entry) {
      const auto& [node, span] = entry;
      if (span.frames.empty()) return;
      SpanPoser poser(span, nodes[node], world_from_node[node], before, lenses, camera_, history);
      const auto with_depth =
          std::find_if(nodes.begin() + node, nodes.end(),
                       [](const Node& later) { return later.inverse_depth > 0; });
      if (!span.in_next_keyframe.empty() && with_depth != nodes.end())
        poser.TriangulateWith(nodes[node + 1], with_depth->inverse_depth);
      if (!span.in_next_keyframe.empty()) poser.LeadUpTo(nodes[node + 1]);
      const std::size_t end =
          span.in_next_keyframe.empty() ? span.frames.back().first : nodes[node + 1].position;
      const double reach = poser.FromNode(before[end]).translation().norm();
      const double swerve =
          kSwerveInSteps * reach / static_cast<double>(end - nodes[node].position) +
          (with_depth == nodes.end() ? 0 : kLeastSwerveRad / with_depth->inverse_depth);
      for (const auto& [position, sightings] : span.frames) {
        if (round == 0 && !span.in_next_keyframe.empty())
          lenses.zooms[position] = poser.BestZoom(position, sightings, nodes[node + 1]);
        Eigen::Isometry3d expected = before[position];
        double sigma = std::max(reach, poser.FromNode(expected).translation().norm()) / 2;
        if (round > 0) {
          if (!is_posed(position - 1) || !is_posed(position + 1)) continue;
          const Eigen::Vector3d last = before[position - 1].translation();
          const Eigen::Vector3d next = before[position + 1].translation();
          expected.translation() =
              kOwnShare * expected.translation() + (1 - kOwnShare) / 2 * (last + next);
          // Beside a cut or a leap, the neighbours say little.
          sigma = std::max(swerve,
                           kSwerveInSteps * (next - last).norm() / 2 / world_from_node[node].scale);
        }
        world_from_frame[position] = poser.WorldFromFrame(position, sightings, expected, sigma);
      }
    });
    // A frame with no pose of its own holds that of the one before.
    for (std::size_t i = 1; i < world_from_frame.size(); ++i) {
      if (!is_posed(i)) world_from_frame[i] = world_from_frame[i - 1];
    }
  }
  return world_from_frame;
}

}  // namespace flowslam
