// Truths for the sequences that have none but another sensor's readings.
#pragma once

#include <filesystem>

#include "flowslam/trajectory.h"
#include "tests/support/slips.h"

namespace flowslam::testing {

/// The GPS positions in the EXIF of a folder's photos, in metres east, north and up of the first.
Poses PositionsOfPhotos(const std::filesystem::path& folder);

/// The camera's orientations by a gyroscope, whose log has EuRoC's columns. The mounting, the bias
/// and the clock's offset are constants, which are fitted to the whole of `estimate`.
Poses OrientationsByGyroscope(const std::filesystem::path& file, const Trajectory& estimate);

}  // namespace flowslam::testing
