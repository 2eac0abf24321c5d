#include "summary/sensor_summary.h"

#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "flowslam/geodesy.h"

namespace flowslam {
namespace {

std::vector<double> ValuesOf(const Eigen::VectorXd& vector) {
  return {vector.begin(), vector.end()};
}

nlohmann::ordered_json ImuToJson(const RunLog& log) {
  nlohmann::ordered_json json{{"used", log.result.imu.has_value()},
                              {"source", log.sensors.imu_source},
                              {"imu_from_camera", nullptr},
                              {"time_offset_s", nullptr}};
  if (log.sensors.imu_calibration) json["calibration"] = log.sensors.imu_calibration_source;
  if (!log.result.imu) {
    json["reason"] = log.result.imu_doubt;
    return json;
  }
  const ImuEstimate& imu = *log.result.imu;
  const ImuCalibration& calibration = imu.calibration;
  for (int row = 0; row < 4; ++row)
    json["imu_from_camera"].push_back(ValuesOf(calibration.imu_from_camera.matrix().row(row)));
  json.update({{"time_offset_s", calibration.time_offset_s},
               {"time_offset_sigma_s", calibration.time_offset_sigma_s},
               {"mounting_sigma_deg", ValuesOf(kDegreesPerRadian * calibration.mounting_sigma_rad)},
               {"lever_arm_sigma_m", ValuesOf(calibration.lever_arm_sigma_m)},
               {"gyroscope_bias_rad_s", ValuesOf(imu.gyroscope_bias)},
               {"gyroscope_bias_sigma_rad_s", ValuesOf(imu.gyroscope_bias_sigma)},
               {"accelerometer_bias_m_s2", ValuesOf(imu.accelerometer_bias)},
               {"accelerometer_bias_sigma_m_s2", ValuesOf(imu.accelerometer_bias_sigma)},
               {"up_sigma_deg", kDegreesPerRadian * imu.up_sigma_rad}});
  return json;
}

std::string DescribeImu(const RunLog& log) {
  if (!log.result.imu) return fmt::format("imu          {}: not used\n", log.sensors.imu_source);
  const ImuCalibration& calibration = log.result.imu->calibration;
  return fmt::format(
      "imu          {}{}\n             clock {:+.1f} ms (to {:.1f}), mounting to {:.2f} degrees, "
      "up to {:.2f}\n",
      log.sensors.imu_source,
      log.sensors.imu_calibration ? ", with " + log.sensors.imu_calibration_source : "",
      1000 * calibration.time_offset_s, 1000 * calibration.time_offset_sigma_s,
      kDegreesPerRadian * calibration.mounting_sigma_rad.norm(),
      kDegreesPerRadian * log.result.imu->up_sigma_rad);
}

std::string DescribeDepth(const RunLog& log) {
  const SensorLogs& sensors = log.sensors;
  const std::string use = fmt::format("in {} of {} keyframes", log.result.measured_keyframes,
                                      log.result.keyframes.size());
  if (!sensors.depth_source.empty())
    return fmt::format("depth        {}, in steps of {:g} m; used {}\n", sensors.depth_source,
                       sensors.depth_unit_m, use);
  if (const auto& pose = sensors.second_from_camera) {
    return fmt::format("right        {}, {:.4g} m away by {}; used {}\n", sensors.right_source,
                       pose->translation().norm(), sensors.right_calibration_source, use);
  }
  return log.result.measured_keyframes > 0 ? fmt::format("depth        from its plugin {}\n", use)
                                           : "";
}

}  // namespace

nlohmann::ordered_json SummariseSensors(const RunLog& log) {
  const FinalResult& result = log.result;
  nlohmann::ordered_json json{{"metres_sigma_percent", nullptr},
                              {"world", result.world},
                              {"up", nullptr},
                              {"origin", nullptr},
                              {"unused_sensors", log.sensors.unused}};
  if (result.metres_sigma) json["metres_sigma_percent"] = 100 * *result.metres_sigma;
  if (result.up) json["up"] = ValuesOf(*result.up);
  if (result.georeference) {
    const auto [latitude_deg, longitude_deg, altitude_m] = result.georeference->origin;
    json["origin"] = {{"latitude_deg", latitude_deg},
                      {"longitude_deg", longitude_deg},
                      {"altitude_m", altitude_m}};
  }
  if (!log.sensors.imu_source.empty()) json["imu"] = ImuToJson(log);
  if (!log.sensors.gps_source.empty())
    json["gps"] = {{"used", result.gps.has_value()}, {"source", log.sensors.gps_source}};
  if (result.gps) {
    json["gps"].update({{"fixes", result.gps->fixes},
                        {"median_error_m", result.gps->median_error_m},
                        {"time_offset_s", result.gps->time_offset_s}});
  }
  const nlohmann::ordered_json measured{{"used", result.measured_keyframes > 0},
                                        {"keyframes", result.measured_keyframes},
                                        {"doubt", result.depth_doubt}};
  if (!log.sensors.depth_source.empty()) {
    json["depth"] = {{"source", log.sensors.depth_source}, {"unit_m", log.sensors.depth_unit_m}};
  } else if (const auto& pose = log.sensors.second_from_camera) {
    json["depth"] = {{"source", log.sensors.right_source},
                     {"calibration", log.sensors.right_calibration_source},
                     {"baseline_m", pose->translation().norm()}};
  }
  if (json.contains("depth") || result.measured_keyframes > 0) json["depth"].update(measured);
  return json;
}

std::string DescribeUnit(const FinalResult& result) {
  if (!result.metres_sigma) return result.metric ? "metres" : "arbitrary, not metres";
  return fmt::format(
      "{} {:.1f} %",
      result.metric ? "metres, to" : "not claimed as metres, since their deviation is",
      100 * *result.metres_sigma);
}

std::string DescribeSensors(const RunLog& log) {
  std::string text = log.sensors.imu_source.empty() ? "" : DescribeImu(log);
  if (const auto& gps = log.result.gps) {
    text +=
        fmt::format("gps          {}: {} fixes, {:.2f} m from the path, clock {:+.2f} s\n",
                    log.sensors.gps_source, gps->fixes, gps->median_error_m, gps->time_offset_s);
  } else if (!log.sensors.gps_source.empty()) {
    text += fmt::format("gps          {}: not used\n", log.sensors.gps_source);
  }
  text += DescribeDepth(log);
  for (const std::string& sensor : log.sensors.unused)
    text += fmt::format("{0:12} found and not used; pass --{0} auto to use it\n", sensor);
  if (log.result.world != "camera")
    text += fmt::format("world        {}\n",
                        log.result.world == "enu" ? "x east, y north, z up" : "level, with z up");
  return text;
}

std::string FormatGeoJson(const RunLog& log) {
  const auto [origin, enu_from_world] = log.result.georeference.value_or(Georeference());
  const Eigen::Isometry3d earth_from_world =
      EarthFromLocal(origin) * MakePose(enu_from_world, Eigen::Vector3d::Zero());
  std::vector<std::string> points;
  std::vector<int> frames;
  for (std::size_t row = 0; row < log.frames.size(); ++row) {
    if (log.result.pieces[row] != 0 || !log.frames[row].HasOwnPose()) continue;
    const GeodeticPoint place =
        PlaceOf(earth_from_world * log.result.world_from_camera[row].translation());
    points.push_back(fmt::format("[{:.9f},{:.9f},{:.3f}]", place.longitude_deg, place.latitude_deg,
                                 place.altitude_m));
    frames.push_back(log.frames[row].index);
  }
  return fmt::format(
      R"({{"type":"FeatureCollection","features":[{{"type":"Feature","properties":{{"frames":[{}]}},)"
      R"("geometry":{{"type":"LineString","coordinates":[{}]}}}}]}})"
      "\n",
      fmt::join(frames, ","), fmt::join(points, ",\n"));
}

}  // namespace flowslam
