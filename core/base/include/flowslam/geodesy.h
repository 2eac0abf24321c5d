// Between latitudes and metres. The earth's frame is WGS 84's, which is fixed at its centre.
#pragma once

#include "flowslam/geometry.h"
#include "flowslam/readings.h"

namespace flowslam {

/// The frame at a place whose axes point east, north and up.
Eigen::Isometry3d EarthFromLocal(const GeodeticPoint& place);
GeodeticPoint PlaceOf(const Eigen::Vector3d& point_in_earth);

/// Whether it is finite, and near enough to the earth's surface.
bool IsOnEarth(const GeodeticPoint& place);

}  // namespace flowslam
