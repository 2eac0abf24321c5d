#include "core/run/run_folder.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numbers>
#include <opencv2/imgproc.hpp>

#include "core/formats/g2o.h"
#include "core/output/escaping.h"
#include "core/output/pose_text.h"
#include "core/run/run_report.h"

namespace flowslam {
namespace {

constexpr const char* kCameraFile = "camera.yaml";

std::vector<std::string> RunFileNames(bool with_depth) {
  std::vector<std::string> names{
      "trajectory.kitti.txt", "trajectory.tum.txt", "odometry.kitti.txt", "frames.csv",
      "config.yaml",          "summary.json",       "graph.g2o",          "map.ply",
      "report.html",          "keyframes.csv",      kCameraFile};
  if (with_depth) names.insert(names.end(), {"depth", "depth_sigma"});
  return names;
}

std::string FormatPly(const FinalResult& result) {
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\ncomment scale: {}\nelement vertex {}\n"
      "property float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n",
      result.metric ? "metres" : "arbitrary", result.map.size());
  for (const MapPoint& point : result.map) {
    bytes.append(reinterpret_cast<const char*>(point.position.data()), sizeof point.position);
    bytes.append(point.rgb.begin(), point.rgb.end());
  }
  return bytes;
}

std::string FormatKeyframes(const FinalResult& result) {
  std::string table = "keyframe,frame,segment,x,y,z,qx,qy,qz,qw,scale\n";
  for (std::size_t node = 0; node < result.keyframes.size(); ++node) {
    const auto& [frame, segment, world_from_camera] = result.keyframes[node];
    std::string pose = QuaternionRow(world_from_camera.rigid);
    std::replace(pose.begin(), pose.end(), ' ', ',');
    table +=
        fmt::format("{},{},{},{},{:.9g}\n", node, frame, segment, pose, world_from_camera.scale);
  }
  return table;
}

}  // namespace

RunFolder::RunFolder(const std::filesystem::path& path, bool force, const Config& config,
                     const std::filesystem::path& calibration)
    : config_(config),
      save_depth_(OptionsOf<OutputOptions>(config).depth),
      folder_(path, RunFileNames(save_depth_), force, calibration),
      odometry_(folder_.Claim("odometry.kitti.txt")),
      frames_(folder_.Claim("frames.csv")) {
  WriteFile(folder_.Claim("config.yaml"), config.Dump());
  std::string header = "frame,time,status,inliers,scale,scale_source,metric,height";
  for (const auto& [name, stage] : kStages) header += fmt::format(",{}_ms", name);
  frames_.Write(header +
                ",keyframe,sigma_x,sigma_y,sigma_z,sigma_rx_deg,sigma_ry_deg,sigma_rz_deg,"
                "explained,map_agreement\n");
}

void RunFolder::WriteCamera(const Calibration& calibration) {
  if (!folder_.IsInput(kCameraFile))
    WriteFile(folder_.Claim(kCameraFile), FormatCalibration(calibration));
}

void RunFolder::Append(const InputFrame& input, const FrameResult& result) {
  std::string row = fmt::format(
      "{},{},{},{},{:.6g},{},{:d},{}", input.frame.index, FormatTimestamp(input.time),
      StatusName(result.status), result.inliers, result.scale, EscapeCsv(result.scale_source),
      result.metric, result.height ? fmt::format("{:.6g}", *result.height) : "");
  for (const auto& [name, stage] : kStages) {
    row += fmt::format(",{:.2f}", result.milliseconds.*stage);
  }
  Vector6d sigmas = result.covariance.diagonal().cwiseSqrt();
  sigmas.tail<3>() *= 180 / std::numbers::pi;
  row += fmt::format(",{},{:.4g}", result.keyframe, fmt::join(std::span(sigmas.data(), 6), ","));
  row += fmt::format(",{:.3f},{}", result.explained_share,
                     result.map_agreement ? fmt::format("{:.3f}", *result.map_agreement) : "");
  odometry_.Write(KittiRow(result.world_from_camera) + '\n');
  frames_.Write(row + '\n');
  if (save_depth_ && !input.frame.grey.empty()) WriteDepth(input.frame, result.depth);
}

void RunFolder::WriteDepth(const Frame& frame, const DepthMap& depth) {
  const DepthMap map = depth.Empty() ? DepthMap::Unknown(Grid::Over(frame.grey.size(), 1)) : depth;
  cv::Mat1f distance(map.grid.Size(), 0.0F);
  cv::Mat1f sigma(map.grid.Size(), 0.0F);
  for (int node = 0; node < map.grid.Count(); ++node) {
    if (!map.Within(node % map.grid.cols, node / map.grid.cols, 1)) continue;
    distance(node) = 1 / map.inverse_depth(node);
    sigma(node) = std::sqrt(map.variance(node)) * distance(node) * distance(node);
  }
  for (const auto& [name, values] :
       {std::pair("depth", distance), std::pair("depth_sigma", sigma)}) {
    WriteImage(folder_.Claim(fmt::format("{}/{:06}.tiff", name, frame.index)),
               Regrid(values, map.grid, Grid::Over(frame.grey.size(), 1), cv::INTER_NEAREST));
  }
}

void RunFolder::WriteResult(const RunLog& log) {
  const std::string scale =
      fmt::format("# scale: {}\n", log.result.metric ? "metres" : "arbitrary");
  std::string kitti;
  std::string tum;
  for (std::size_t i = 0; i < log.frames.size(); ++i) {
    kitti += KittiRow(log.result.world_from_camera[i]) + '\n';
    tum += fmt::format("{} {}\n", FormatTimestamp(log.frames[i].time),
                       QuaternionRow(log.result.world_from_camera[i]));
  }
  WriteFile(folder_.Claim("trajectory.kitti.txt"), kitti);
  WriteFile(folder_.Claim("trajectory.tum.txt"), tum);
  WriteFile(folder_.Claim("keyframes.csv"), FormatKeyframes(log.result));
  WriteFile(folder_.Claim("graph.g2o"), FormatG2o({log.result.graph}) + scale);
  WriteFile(folder_.Claim("map.ply"), FormatPly(log.result));
}

void RunFolder::WriteSummary(const RunLog& log) {
  WriteFile(folder_.Claim("report.html"), RunReport(log, config_));
  WriteFile(
      folder_.Claim("summary.json"),
      Summarise(log, config_).dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
}

}  // namespace flowslam
