#pragma once

#include "calls/stages.h"
#include "flowslam/motion_prior.h"
#include "sensors/fix_track.h"

namespace flowslam {

/// What other sensors add to the final estimate: the metre, the vertical, a place on the earth, and
/// ties between pieces. A graph has all the history's nodes, and the loops that were kept.
class SensorFusion {
 public:
  SensorFusion(const History& history, double max_metres_sigma);

  /// Moves each piece to its fixes, and gives the graph those as priors. The world is then east,
  /// north and up. `pieces` has the piece of each node.
  void PlaceOnFixes(PoseGraph& graph, const std::vector<int>& pieces);

  /// Takes the breaks in tracking that are short enough as tied, until FitImu shows otherwise.
  void ExpectImuToTieBreaks();
  /// Moves the graph's poses, and answers the doubts, if the MotionPrior does.
  std::vector<SlipVariances> FitImu(Stages& stages, PoseGraph& graph,
                                    const std::vector<SlipQuery>& doubts);
  const std::optional<InertialFit>& Inertial() const { return inertial_; }
  /// For the poses that the Refiner has given.
  void TakeImu(const ImuEstimate& imu, const std::vector<Similarity>& world_from_node);

  /// Edges between nodes of different segments, which a sensor has placed beside each other.
  std::vector<PoseEdge> Ties(const std::vector<Similarity>& world_from_node) const;

  /// The length of the world's unit by all the evidence, or 1 if the sensors have shown none.
  double FindMetres(const std::vector<Similarity>& world_from_node, const std::vector<int>& pieces);

  /// Fills in the result's fields about sensors. It has its poses and its pieces.
  void Describe(const std::vector<Similarity>& world_from_node, const std::vector<int>& pieces,
                FinalResult& result) const;

  void Warn(std::string warning) { warnings_.push_back(std::move(warning)); }

 private:
  Eigen::Vector3d UpByImu(const std::vector<Similarity>& world_from_node) const;
  std::vector<UpEvidence> EvidenceOfUp(const std::vector<Similarity>& world_from_node,
                                       const std::vector<int>& pieces, int piece) const;
  std::pair<FixAlignment, std::map<int, FixPair>> Align(
      const std::vector<Similarity>& world_from_node, const std::vector<int>& pieces, int piece,
      bool keeps_size) const;
  std::string DoubtOfMetres() const;

  const History& history_;
  const double max_metres_sigma_;
  std::optional<FixTrack> fixes_;  ///< Present if some piece has been placed on them.
  std::optional<InertialFit> inertial_;
  Eigen::Vector3d up_in_middle_node_;  ///< The IMU's, which holds however the world is moved.
  std::vector<std::pair<int, int>> tied_by_fixes_;
  std::vector<std::pair<int, int>> tied_by_imu_;
  std::optional<ScaleCue> unit_by_cues_;  ///< The metres of the keyframes' own cues, if any.
  std::optional<double> metres_sigma_;
  std::string imu_doubt_;
  std::vector<std::string> warnings_;
};

}  // namespace flowslam
