#include "finish/final_estimate.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "contracts/loop.h"
#include "contracts/refine.h"
#include "finish/frame_placement.h"
#include "finish/scale_smoother.h"
#include "flowslam/linear_algebra.h"
#include "graph/pieces.h"

namespace flowslam {
namespace {

/// The scale cues, restated for the units of length that the Refiner has given the keyframes.
std::vector<ScaleEvidence> RemainingEvidence(const std::vector<Node>& nodes) {
  std::vector<ScaleEvidence> chain;
  double previous_log_unit = 0;
  for (const Node& node : nodes) {
    const double log_unit = std::log(node.world_from_node.scale);
    ScaleEvidence& evidence = chain.emplace_back(node.scale);
    evidence.change.mean = node.refined ? 0 : evidence.change.mean - (log_unit - previous_log_unit);
    if (evidence.value) evidence.value->mean -= log_unit;
    previous_log_unit = log_unit;
  }
  return chain;
}

/// The depth map links each step's length to the next, so metric cues can be checked against each
/// other.
std::string DoubtOfMetricCues(const std::vector<ScaleEvidence>& chain,
                              const std::vector<SmoothedScale>& scales) {
  constexpr double kAgreement = 0.1;
  int cues = 0;
  int agreeing = 0;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    if (!chain[i].value) continue;
    ++cues;
    agreeing +=
        static_cast<int>(std::abs(chain[i].value->mean - scales[i].log_correction) < kAgreement);
  }
  if (2 * agreeing >= cues) return "";
  return fmt::format(
      "no metres are claimed, since {} of the {} steps that were measured in metres contradict the "
      "depth of the scene; check the lens and the settings under scale",
      cues - agreeing, cues);
}

/// Either the loops that have one end in the loaded map, or all the others.
std::vector<PoseEdge> LoopsOfKind(std::vector<PoseEdge> loops, bool to_map) {
  std::erase_if(loops, [&](const PoseEdge& loop) { return ReachesMap(loop) != to_map; });
  return loops;
}

}  // namespace

FinalEstimate::FinalEstimate(const History& history, const Camera& camera,
                             const OdometryOptions& options)
    : history_(history),
      camera_(camera),
      loop_weights_(history.Loops().size(), 0.0),
      sensors_(history, options.max_metres_sigma) {
  const std::vector<Node>& nodes = history.Nodes();
  const std::vector<ScaleEvidence> evidence = RemainingEvidence(nodes);
  const std::vector<SmoothedScale> scales = SmoothScales(evidence);
  scale_doubt_ = DoubtOfMetricCues(evidence, scales);
  for (int node = 0; node < std::ssize(nodes); ++node) {
    const double unit = nodes[node].world_from_node.scale *
                        std::exp(options.smooth_scale ? scales[node].log_correction : 0);
    Similarity world_from_node{Eigen::Isometry3d::Identity(), unit};
    if (node > 0) {
      const Similarity& previous = path_.graph.world_from_node.back();
      const PoseEdge step = history.BestStep(node, unit / previous.scale);
      world_from_node.rigid = (previous * step.first_from_second).rigid;
      path_.graph.odometry.push_back(step);
    }
    path_.nodes.push_back(node);
    path_.graph.world_from_node.push_back(world_from_node);
    path_.graph.log_scale_prior_information.push_back(scales[node].information);
  }
  path_.graph.correlated_edges =
      std::clamp<double>(static_cast<double>(nodes.size()) - 1, 1, kCorrelatedSteps);
}

void FinalEstimate::OptimizePoseGraph(Stages& stages) {
  const std::vector<PoseEdge> loops = LoopsOfKind(history_.Loops(), /*to_map=*/false);
  if (!loops.empty()) Close(stages, path_, loops, /*to_map=*/false);
}

void FinalEstimate::PlaceInMap(Stages& stages) {
  std::vector<PoseEdge> loops = LoopsOfKind(history_.Loops(), /*to_map=*/true);
  if (loops.empty()) return;
  // The run's own edges now measure the shape that the Refiner has given it.
  NodePath refined = path_;
  const std::vector<Similarity>& poses = path_.graph.world_from_node;
  for (PoseEdge& step : refined.graph.odometry) step = AsPosed(step, poses);
  for (const PoseEdge& loop : KeptOwnLoops()) loops.push_back(AsPosed(loop, poses));
  for (const PoseEdge& tie : sensors_.Ties(poses)) loops.push_back(tie);
  Close(stages, refined, loops, /*to_map=*/true);
}

/// The list of loops starts with the history's own, in their order. This stores their new weights.
void FinalEstimate::Close(Stages& stages, const NodePath& path, const std::vector<PoseEdge>& loops,
                          bool to_map) {
  GraphResult result = CloseLoops(history_, path, loops, [&](const PoseGraph& graph) {
    return checked::Optimize(stages, {graph, camera_, stages.Seed(0)});
  });
  auto weight = result.loop_weights.begin();
  for (std::size_t i = 0; i < loop_weights_.size(); ++i) {
    if (ReachesMap(history_.Loops()[i]) == to_map) loop_weights_[i] = *weight++;
  }
  TakePoses(std::move(result.world_from_node));
}

void FinalEstimate::TakePoses(std::vector<Similarity> world_from_node) {
  path_.graph.world_from_node = std::move(world_from_node);
  // The step across a break in tracking is only a held pose, so these poses replace it.
  for (PoseEdge& step : path_.graph.odometry) {
    if (history_.SegmentOf(step.first) == history_.SegmentOf(step.second)) continue;
    step = AsPosed(step, path_.graph.world_from_node);
  }
}

void FinalEstimate::FitSensors(Stages& stages) {
  if (Poses().empty()) return;
  sensors_.PlaceOnFixes(path_.graph, PiecesOfNodes());
  if (!path_.graph.position_priors.empty()) {
    TakePoses(Poses());
    if (stages.Declares(&LoopCloser::UsesPositionPriors)) {
      TakePoses(
          checked::Optimize(stages, {GraphWithLoops(), camera_, stages.Seed(0)}).world_from_node);
    } else if (!stages.Declares(&Refiner::UsesPositionPriors)) {
      sensors_.Warn(
          fmt::format("the fixes place the path but do not take out its drift, since neither the "
                      "loop plugin {} "
                      "nor the refine plugin {} uses them; choose one that does",
                      stages.NameOf<LoopCloser>(), stages.NameOf<Refiner>()));
    }
  }
  sensors_.ExpectImuToTieBreaks();
  FitImu(stages, GraphWithLoops());
}

void FinalEstimate::FitImu(Stages& stages, PoseGraph graph) {
  doubts_.clear();
  slips_.clear();
  doubts_ = Uncertainty().Doubts(Poses());
  slips_ = sensors_.FitImu(stages, graph, doubts_);
  if (sensors_.Inertial()) TakePoses(std::move(graph.world_from_node));
  if (slips_.empty() && history_.HasImuSamples()) doubts_ = Uncertainty().Doubts(Poses());
}

void FinalEstimate::Refine(Stages& stages, const MatchService& match) {
  if (Poses().empty()) return;
  const bool uses_imu = stages.Declares(&Refiner::UsesImu);
  PoseGraph graph = GraphWithLoops();
  if (!stages.Declares(&Refiner::UsesPositionPriors)) graph.position_priors.clear();
  const RefineRunResult result =
      checked::RefineRun(stages, {graph, camera_, match, stages.Seed(0), doubts_,
                                  uses_imu ? sensors_.Inertial() : std::nullopt});
  lens_ = result.lens;
  depth_corrections_ = result.depth_corrections;
  zooms_ = result.zooms;
  if (!result.slips.empty()) slips_ = result.slips;
  if (!result.world_from_node.empty()) path_.graph.world_from_node = result.world_from_node;
  if (!result.world_from_node.empty() && history_.HasMeasuredDepth() &&
      !stages.Declares(&Refiner::UsesMeasuredDepth)) {
    sensors_.Warn(
        fmt::format("the refine plugin {} does not use the measured depth, so the scale may drift "
                    "from it; choose one that does",
                    stages.NameOf<Refiner>()));
  }
  if (result.imu) {
    sensors_.TakeImu(*result.imu, Poses());
  } else if (!result.world_from_node.empty() && sensors_.Inertial()) {
    sensors_.Warn(fmt::format(
        "the refine plugin {} does not use the IMU, which is fitted to its result instead",
        stages.NameOf<Refiner>()));
    for (auto* edges : {&graph.odometry, &graph.loops}) {
      for (PoseEdge& edge : *edges) edge = AsPosed(edge, Poses());
    }
    graph.world_from_node = Poses();
    FitImu(stages, graph);
  }

  // The world is the first camera's frame, wherever the plugins have moved that.
  path_.graph.position_priors.clear();
  const Similarity first_from_world =
      Similarity{.scale = sensors_.FindMetres(Poses(), PiecesOfNodes())} *
      Similarity{Poses()[0].rigid.inverse()};
  for (Similarity& pose : path_.graph.world_from_node) pose = first_from_world * pose;
}

FinalResult FinalEstimate::Result(const FrameSightings& sightings) const {
  const std::vector<Node>& nodes = history_.Nodes();
  const std::vector<int> pieces = PiecesOfNodes();
  FinalResult result{.world_from_camera = sightings.PoseAgain(
                         PlaceFrames(history_, Poses()), history_, Poses(),
                         {lens_.value_or(LensEstimate{camera_}), ZoomsOfFrames(history_, zooms_)}),
                     .graph = RigidGraph(),
                     .lens = lens_,
                     .segments = static_cast<int>(std::set(pieces.begin(), pieces.end()).size()),
                     .scale_doubt = scale_doubt_};
  for (std::size_t i = 0; i < loop_weights_.size(); ++i) {
    const PoseEdge& loop = history_.Loops()[i];
    const auto [earlier, later] = std::minmax(loop.first, loop.second);
    result.loops.push_back(
        {history_.FrameOf(later), history_.FrameOf(earlier), loop_weights_[i], ReachesMap(loop)});
  }
  const RunUncertainty uncertainty = Uncertainty();
  const std::vector<double> scale_sigmas = uncertainty.ScaleSigmas();
  for (const auto& [first, last, scale_sigma, turn_sigma_rad] : uncertainty.WeakStretches()) {
    result.weak_stretches.push_back(
        {nodes[first].frame_index, nodes[last].frame_index, scale_sigma, turn_sigma_rad});
  }
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const Similarity& pose = path_.graph.world_from_node[node];
    result.keyframes.push_back({nodes[node].frame_index,
                                nodes[node].segment,
                                {pose.rigid, pose.scale / nodes[node].live_unit},
                                pieces[node],
                                scale_sigmas[node]});
    FinalKeyframe& keyframe = result.keyframes.back();
    keyframe.velocity = VelocityAt(result.world_from_camera, nodes[node].position, history_);
    keyframe.velocity.travel /= keyframe.world_from_camera.scale;
    if (!zooms_.empty()) keyframe.zoom = zooms_[node];
    if (depth_corrections_.empty()) continue;
    const auto& [gain, plane] = depth_corrections_[node];
    keyframe.depth_correction = {gain, plane / nodes[node].live_unit};
  }
  int piece = pieces.empty() ? static_cast<int>(history_.LoadedMap() != nullptr) : pieces[0];
  for (const std::optional<FramePose>& frame : history_.Frames()) {
    if (frame) piece = pieces[frame->node];
    result.pieces.push_back(piece);
    result.has_own_pose.push_back(frame.has_value());
  }
  sensors_.Describe(Poses(), pieces, result);
  return result;
}

PoseGraph FinalEstimate::GraphWithLoops() const {
  PoseGraph graph = path_.graph;
  graph.loops = KeptOwnLoops();
  return graph;
}

std::vector<PoseEdge> FinalEstimate::KeptOwnLoops() const {
  return LoopsOfKind(KeptLoops(history_.Loops(), loop_weights_), /*to_map=*/false);
}

RunUncertainty FinalEstimate::Uncertainty() const {
  RunUncertainty uncertainty(history_, GraphWithLoops(), PiecesOfNodes());
  uncertainty.TakeAnswers(doubts_, slips_);
  return uncertainty;
}

std::vector<int> FinalEstimate::PiecesOfNodes() const {
  std::vector<PoseEdge> links = KeptLoops(history_.Loops(), loop_weights_);
  for (const PoseEdge& tie : sensors_.Ties(Poses())) links.push_back(tie);
  const Pieces pieces(history_, links);
  std::map<int, std::size_t> sizes;
  for (const Node& node : history_.Nodes()) ++sizes[pieces.Of(node.segment)];
  if (history_.LoadedMap() != nullptr) sizes[kMapSegment] = SIZE_MAX;
  std::vector<int> order;
  order.reserve(sizes.size());
  for (const auto& [piece, size] : sizes) order.push_back(piece);
  std::ranges::stable_sort(order, std::greater(), [&](int piece) { return sizes[piece]; });
  std::vector<int> numbers;
  for (const Node& node : history_.Nodes()) {
    numbers.push_back(
        static_cast<int>(std::ranges::find(order, pieces.Of(node.segment)) - order.begin()));
  }
  return numbers;
}

PoseGraph FinalEstimate::RigidGraph() const {
  PoseGraph rigid{path_.graph.world_from_node, path_.graph.odometry, KeptOwnLoops()};
  for (PoseEdge& step : rigid.odometry) {
    const Matrix6d covariance = history_.Nodes()[step.second].RigidCovariance();
    step.information =
        InvertSemiDefinite(ScaleCovariance(covariance, step.first_from_second.scale));
  }
  for (auto* edges : {&rigid.odometry, &rigid.loops}) {
    for (PoseEdge& edge : *edges) {
      const double unit = TranslationUnit(edge, rigid.world_from_node[edge.first].scale,
                                          rigid.world_from_node[edge.second].scale);
      edge = InUnits(edge, unit, 1);
      edge.first_from_second.scale = 1;
      edge.log_scale_information = 0;
    }
  }
  rigid.correlated_edges = path_.graph.correlated_edges;
  for (Similarity& pose : rigid.world_from_node) pose.scale = 1;
  return rigid;
}

}  // namespace flowslam
