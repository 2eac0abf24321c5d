// Runs with an IMU or a receiver, for the benchmark and the tests alike.
#pragma once

#include "simulation/simulated_sensors.h"
#include "tests/support/footage.h"
#include "tests/support/measurements.h"

namespace flowslam::testing {

using PathInFrames = std::function<Eigen::Isometry3d(double frame)>;

/// Footage at 10 frames a second, with what the sensors read meanwhile.
struct SensedFootage : Footage {
  SensedFootage(Scene scene, int count, const PathInFrames& pose_at,
                const SimulatedSensors& sensors = {});

  /// Each writes its log into the folder, and gives the setting that reads it.
  std::string WithImu(const TemporaryFolder& folder) const;
  std::string WithGps(const TemporaryFolder& folder) const;

  /// The distance between two frames of a run, over the true one.
  double LengthRatio(const RunLog& log, int from, int to) const;
  /// The ATE after an SE(3) alignment.
  double MetricErrorM(const RunLog& log) const;

  SensorRecording recording;
};

/// A hand-held walk round the table of the small room, which sways and changes its pace.
Eigen::Isometry3d SwayingWalk(double frame);

/// Two straight walks, with half a turn on the spot between them, and the frames of those walks.
SensedFootage PanBetweenWalks();
inline constexpr std::array<std::pair<int, int>, 2> kLegsOfPan{{{0, 40}, {70, 109}}};

/// How far a run with another sensor is from the truth. A figure that the run does not give is NaN.
struct SensedScore {
  double scale_percent = NAN;  ///< By how much its lengths are too long.
  double up_deg = NAN;
  double first_metres_s = NAN;  ///< Since its first frame.
};

/// The run must have been scored, and `up` is in its truth's world.
SensedScore ScoreSensedRun(const MeasuredRun& run, const Eigen::Vector3d& up);
double MountingErrorDeg(const MeasuredRun& run, const std::filesystem::path& calibration);

/// The RMS distance of a run in east, north and up from its photos' fixes, with no alignment.
double DistanceFromFixesM(const MeasuredRun& run, const std::filesystem::path& photos);

/// Makes `folder` a copy of `euroc_mh05`, by links, in which one second of the flight is black.
std::filesystem::path WithBlackSecond(const std::filesystem::path& flight,
                                      const std::filesystem::path& folder);

}  // namespace flowslam::testing
