#include "finish/sensor_fusion.h"

#include <fmt/format.h>

#include <set>

#include "contracts/motion.h"
#include "finish/frame_placement.h"
#include "flowslam/geodesy.h"
#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"
#include "graph/loop_closing.h"

namespace flowslam {
namespace {

// A metre that is less sure than this places nothing, and ties nothing.
constexpr double kUsefulMetresSigma = 0.1;

bool IsUseful(const ScaleCue& unit_m, double sigma = kUsefulMetresSigma) {
  return unit_m.scale > 0 && unit_m.log_variance < sigma * sigma;
}

ScaleCue Combined(const ScaleCue& first, const ScaleCue& second) {
  const double gain = first.log_variance / (first.log_variance + second.log_variance);
  return {first.scale * std::pow(second.scale / first.scale, gain),
          first.log_variance * (1 - gain)};
}

/// The robust mean of the ground's normals.
std::optional<UpEvidence> UpOfGround(const std::vector<Eigen::Vector3d>& normals) {
  // Ground is seldom more level than this, and a plane further off is something else.
  constexpr double kSlopeRad = 0.03;
  constexpr double kWidthRad = 0.1;
  if (normals.empty()) return {};
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (int round = 0; round < 4; ++round) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const Eigen::Vector3d& normal : normals)
      sum += CauchyWeight((normal - up).squaredNorm(), kWidthRad * kWidthRad) * normal;
    up = sum.normalized();
  }
  return UpEvidence{up, kSlopeRad};
}

}  // namespace

SensorFusion::SensorFusion(const History& history, double max_metres_sigma)
    : history_(history), max_metres_sigma_(max_metres_sigma) {
  // A camera's height is seldom known better.
  constexpr double kCueSigma = 0.02;
  if (std::ranges::any_of(history.Nodes(),
                          [](const Node& node) { return node.scale.value.has_value(); }))
    unit_by_cues_ = {1, kCueSigma * kCueSigma};
}

Eigen::Vector3d SensorFusion::UpByImu(const std::vector<Similarity>& world_from_node) const {
  return world_from_node[world_from_node.size() / 2].rigid.linear() * up_in_middle_node_;
}

/// The surest comes first. The last is the guess that cameras are upright.
std::vector<UpEvidence> SensorFusion::EvidenceOfUp(const std::vector<Similarity>& world_from_node,
                                                   const std::vector<int>& pieces,
                                                   int piece) const {
  std::vector<UpEvidence> evidence;
  if (inertial_) evidence.push_back({UpByImu(world_from_node), inertial_->estimate.up_sigma_rad});
  std::vector<Eigen::Vector3d> normals;
  Eigen::Vector3d upright = Eigen::Vector3d::Zero();
  for (std::size_t node = 0; node < pieces.size(); ++node) {
    if (pieces[node] != piece) continue;
    const Eigen::Matrix3d rotation = world_from_node[node].rigid.linear();
    if (const auto& up = history_.Nodes()[node].up) normals.emplace_back(rotation * *up);
    // They look ahead or down, and seldom up.
    upright -= rotation.col(1) + rotation.col(2) / 4;
  }
  if (const auto ground = UpOfGround(normals)) evidence.push_back(*ground);
  evidence.push_back({upright.normalized()});
  std::ranges::stable_sort(evidence, {}, &UpEvidence::sigma_rad);
  return evidence;
}

std::pair<FixAlignment, std::map<int, FixPair>> SensorFusion::Align(
    const std::vector<Similarity>& world_from_node, const std::vector<int>& pieces, int piece,
    bool keeps_size) const {
  const std::map<int, FixPair> by_node =
      fixes_->PairsOfPiece(PlaceFrames(history_, world_from_node), pieces, piece);
  std::vector<FixPair> pairs;
  for (const auto& [node, pair] : by_node) pairs.push_back(pair);
  return {AlignToFixes(pairs, EvidenceOfUp(world_from_node, pieces, piece), keeps_size), by_node};
}

void SensorFusion::PlaceOnFixes(PoseGraph& graph, const std::vector<int>& pieces) {
  if (history_.Fixes().empty()) return;
  std::vector<Similarity>& poses = graph.world_from_node;
  std::string doubt = fixes_.emplace(history_, PlaceFrames(history_, poses), pieces).Doubt();
  std::optional<int> first_placed;
  for (const int piece : std::set(pieces.begin(), pieces.end())) {
    if (!doubt.empty()) break;
    const auto [alignment, pairs] = Align(poses, pieces, piece, /*keeps_size=*/false);
    if (!(alignment.log_scale_sigma < kUsefulMetresSigma) || !HasShapeOfFixes(alignment)) {
      // The longest piece comes first. Without it the others are not worth placing.
      if (first_placed) continue;
      doubt = pairs.size() < 3
                  ? "fewer than three of them fall within the tracked frames; check "
                    "their times, and set input.gps_time_offset_s"
                  : fmt::format(
                        "they are {:.1f} m from the path's shape, and spread over "
                        "only {:.1f} m; give this recording's own log, of a path that is "
                        "long beside their error",
                        alignment.median_error_m, alignment.spread_m);
      break;
    }
    for (const auto& [node, pair] : pairs)
      graph.position_priors.push_back(
          {node, poses[node].Inverse() * pair.in_world, pair.in_enu, pair.sigma_m});
    for (std::size_t node = 0; node < poses.size(); ++node) {
      if (pieces[node] == piece) poses[node] = alignment.enu_from_world * poses[node];
    }
    if (first_placed) {
      tied_by_fixes_.emplace_back(std::minmax(*first_placed, pairs.begin()->first));
    } else {
      first_placed = pairs.begin()->first;
      if (unit_by_cues_) unit_by_cues_->scale /= alignment.enu_from_world.scale;
    }
  }
  if (doubt.empty()) return;
  fixes_.reset();
  Warn("the GPS fixes are not used, since " + doubt);
}

void SensorFusion::ExpectImuToTieBreaks() {
  // Over a longer time an accelerometer's errors grow to metres.
  constexpr double kLongestBreakS = 5;
  const std::vector<Node>& nodes = history_.Nodes();
  for (int node = 1; node < std::ssize(nodes) && history_.HasImuSamples(); ++node) {
    if (nodes[node].segment != nodes[node - 1].segment &&
        nodes[node].time_s - nodes[node - 1].time_s < kLongestBreakS)
      tied_by_imu_.emplace_back(node - 1, node);
  }
}

std::vector<SlipVariances> SensorFusion::FitImu(Stages& stages, PoseGraph& graph,
                                                const std::vector<SlipQuery>& doubts) {
  constexpr double kTiedSigmaRad = 0.02;
  MotionRunRequest request{graph, {}, doubts};
  for (const Node& node : history_.Nodes()) request.times_s.push_back(node.time_s);
  MotionRunResult result = checked::FitRun(stages, request);
  if (history_.HasImuSamples() && !stages.Declares(&MotionPrior::UsesImu)) {
    result.doubt =
        fmt::format("the motion plugin {} takes none; choose one that does with motion.plugin",
                    stages.NameOf<MotionPrior>());
  }
  if (!result.world_from_node.empty()) graph.world_from_node = std::move(result.world_from_node);
  inertial_ = std::move(result.fit);
  if (inertial_) TakeImu(inertial_->estimate, graph.world_from_node);
  imu_doubt_ = result.doubt;
  for (const std::string& warning : result.warnings) {
    if (std::ranges::count(warnings_, warning) == 0) Warn(warning);
  }
  const bool changed =
      0 < std::erase_if(tied_by_imu_, [&](const std::pair<int, int>& tie) {
        return !inertial_ || !IsUseful(inertial_->estimate.unit_m) ||
               inertial_->steps[tie.first].covariance(0, 0) > kTiedSigmaRad * kTiedSigmaRad;
      });
  return changed ? std::vector<SlipVariances>() : result.slips;
}

void SensorFusion::TakeImu(const ImuEstimate& imu, const std::vector<Similarity>& world_from_node) {
  if (!inertial_) return;
  inertial_->estimate = imu;
  up_in_middle_node_ =
      world_from_node[world_from_node.size() / 2].rigid.linear().transpose() * imu.up;
}

std::vector<PoseEdge> SensorFusion::Ties(const std::vector<Similarity>& world_from_node) const {
  // They are as firm as a step that is nearly weak.
  constexpr double kSigma = 0.02;
  std::vector<PoseEdge> ties;
  for (const auto* pairs : {&tied_by_fixes_, &tied_by_imu_}) {
    for (const auto& [first, second] : *pairs) {
      PoseEdge& tie = ties.emplace_back(AsPosed({first, second}, world_from_node));
      const double length = tie.first_from_second.rigid.translation().norm();
      tie.information = InvertSemiDefinite(IsotropicCovariance(kSigma * length + 1e-6, kSigma));
      tie.log_scale_information = 1 / (kSigma * kSigma);
    }
  }
  return ties;
}

double SensorFusion::FindMetres(const std::vector<Similarity>& world_from_node,
                                const std::vector<int>& pieces) {
  constexpr double kWorthReporting = 1;
  constexpr double kContradictingSigmas = 4;
  std::vector<std::pair<ScaleCue, const char*>> sensors;
  if (inertial_ && IsUseful(inertial_->estimate.unit_m, kWorthReporting))
    sensors.emplace_back(inertial_->estimate.unit_m, "the IMU");
  if (fixes_) {
    const FixAlignment alignment =
        Align(world_from_node, pieces, std::ranges::min(pieces), false).first;
    const ScaleCue unit_m{alignment.enu_from_world.scale, std::pow(alignment.log_scale_sigma, 2)};
    if (IsUseful(unit_m, kWorthReporting)) sensors.emplace_back(unit_m, "GPS");
  }
  if (sensors.empty()) return 1;
  std::ranges::stable_sort(sensors, {},
                           [](const auto& sensor) { return sensor.first.log_variance; });
  ScaleCue unit_m = sensors[0].first;
  const auto add = [&](const ScaleCue& other, const char* name) {
    const double gap = std::log(other.scale / unit_m.scale);
    if (std::abs(gap) <
        kContradictingSigmas * std::sqrt(unit_m.log_variance + other.log_variance)) {
      unit_m = Combined(unit_m, other);
    } else {
      Warn(
          fmt::format("lengths by {} are {:.2f} times those by {}, which is used; check the former",
                      name, std::exp(gap), sensors[0].second));
    }
  };
  if (sensors.size() > 1) add(sensors[1].first, sensors[1].second);
  metres_sigma_ = std::sqrt(unit_m.log_variance);
  if (unit_by_cues_ && *metres_sigma_ > max_metres_sigma_) {
    metres_sigma_.reset();
    return unit_by_cues_->scale;
  }
  if (unit_by_cues_) add(*unit_by_cues_, "the depth, the camera's height or the odometer");
  return unit_m.scale;
}

std::string SensorFusion::DoubtOfMetres() const {
  const bool was_asked =
      history_.HasImuSamples() || !imu_doubt_.empty() || !history_.Fixes().empty();
  if (!was_asked || unit_by_cues_) return "";
  if (!inertial_ && !fixes_)
    return "no metres are claimed, since no sensor could be used; see the warnings";
  return fmt::format(
      "no metres are claimed, since the motion {}; {}",
      metres_sigma_ ? fmt::format("has determined them only to {:.0f} %", 100 * *metres_sigma_)
                    : "has not determined them",
      inertial_ ? "speed up, slow down and change direction more" : "travel further");
}

void SensorFusion::Describe(const std::vector<Similarity>& world_from_node,
                            const std::vector<int>& pieces, FinalResult& result) const {
  result.metres_sigma = metres_sigma_;
  result.metric = metres_sigma_ && *metres_sigma_ <= max_metres_sigma_;
  if (result.metric) result.scale_doubt.clear();
  if (!result.metric && result.scale_doubt.empty()) result.scale_doubt = DoubtOfMetres();
  result.warnings = warnings_;
  result.imu_doubt = imu_doubt_;
  if (!imu_doubt_.empty()) result.warnings.push_back("the IMU is not used, since " + imu_doubt_);
  if (pieces.empty()) return;
  if (inertial_) {
    result.imu = inertial_->estimate;
    result.imu->up = UpByImu(world_from_node);
    result.imu->unit_m.scale = 1;
  }
  const UpEvidence surest = EvidenceOfUp(world_from_node, pieces, 0).front();
  if (surest.sigma_rad < kSureOfUpRad && std::ranges::count(pieces, 0) > 0) result.up = surest.up;
  const SavedMap* map = history_.LoadedMap();
  if (fixes_ && (map == nullptr || map->metric)) {
    const auto [alignment, pairs] = Align(world_from_node, pieces, 0, /*keeps_size=*/true);
    if (HasShapeOfFixes(alignment)) {
      const Eigen::Isometry3d earth_from_world =
          fixes_->EarthFromEnu() * alignment.enu_from_world.rigid;
      const GeodeticPoint origin = PlaceOf(earth_from_world.translation());
      result.georeference = {
          origin, EarthFromLocal(origin).linear().transpose() * earth_from_world.linear()};
      result.gps = {static_cast<int>(pairs.size()), alignment.median_error_m,
                    fixes_->TimeOffsetS()};
      if (alignment.up_sigma_rad < kSureOfUpRad)
        result.up = result.georeference->enu_from_world.row(2);
    }
  }
}

}  // namespace flowslam
