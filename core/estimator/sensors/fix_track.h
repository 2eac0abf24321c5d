#pragma once

#include <map>

#include "graph/history.h"
#include "sensors/fix_alignment.h"

namespace flowslam {

/// A run's fixes, in metres east, north and up of one of them, and on the frames' clock.
class FixTrack {
 public:
  /// Finds the clock from the shape of piece 0. The history must have fixes, and outlive this.
  FixTrack(const History& history, const std::vector<Eigen::Isometry3d>& world_from_frame,
           const std::vector<int>& pieces);

  /// Why the fixes cannot be used, and what to do. Empty if they can.
  const std::string& Doubt() const { return doubt_; }
  double TimeOffsetS() const { return time_offset_s_; }
  const Eigen::Isometry3d& EarthFromEnu() const { return earth_from_enu_; }

  /// For each node of a piece that has one, the fix that is nearest in time.
  std::map<int, FixPair> PairsOfPiece(const std::vector<Eigen::Isometry3d>& world_from_frame,
                                      const std::vector<int>& pieces, int piece) const;

 private:
  bool AreFramesOwn() const;
  /// Between two fixes that are not far apart.
  std::optional<FixPair> At(double time_s) const;
  void FindClock(const std::vector<std::pair<double, Eigen::Vector3d>>& path);

  const History& history_;
  const std::vector<PositionFix>& fixes_;
  Eigen::Isometry3d earth_from_enu_;
  std::vector<FixPair> in_enu_;  ///< One for each fix, without the camera's position.
  double time_offset_s_ = 0;
  std::string doubt_;
};

/// Whether a path has the shape of its fixes, to within what drift and their noise explain.
bool HasShapeOfFixes(const FixAlignment& alignment);

}  // namespace flowslam
