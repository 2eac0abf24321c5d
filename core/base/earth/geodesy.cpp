#include "flowslam/geodesy.h"

#include <GeographicLib/Geocentric.hpp>

namespace flowslam {

Eigen::Isometry3d EarthFromLocal(const GeodeticPoint& place) {
  Eigen::Vector3d position;
  std::vector<double> rows(9);
  GeographicLib::Geocentric::WGS84().Forward(place.latitude_deg, place.longitude_deg,
                                             place.altitude_m, position.x(), position.y(),
                                             position.z(), rows);
  return MakePose(Eigen::Matrix3d(rows.data()).transpose(), position);
}

GeodeticPoint PlaceOf(const Eigen::Vector3d& point_in_earth) {
  GeodeticPoint place;
  GeographicLib::Geocentric::WGS84().Reverse(point_in_earth.x(), point_in_earth.y(),
                                             point_in_earth.z(), place.latitude_deg,
                                             place.longitude_deg, place.altitude_m);
  return place;
}

bool IsOnEarth(const GeodeticPoint& place) {
  constexpr double kHighestM = 1e6;
  return std::abs(place.latitude_deg) <= 90 && std::abs(place.longitude_deg) <= 360 &&
         std::abs(place.altitude_m) < kHighestM;
}

}  // namespace flowslam
