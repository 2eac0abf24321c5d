#include "run_folder/run_folder.h"

#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "images/image_writing.h"
#include "report/run_report.h"
#include "sensor_logs/imu_calibration_file.h"
#include "summary/sensor_summary.h"
#include "text/escaping.h"
#include "trajectories/g2o.h"
#include "trajectories/pose_text.h"

namespace flowslam {
namespace {

constexpr const char* kCameraFile = "camera.yaml";
constexpr const char* kImuFile = "imu.yaml";
constexpr const char* kTrackFile = "trajectory.geojson";
// The columns of frames.csv only grow at their end, so the later stages have theirs there.
constexpr std::size_t kEarlyStages = 8;
constexpr const char* kMapFile = "map.flowslam";

std::vector<std::string> RunFileNames(const Config& config) {
  const auto options = OptionsOf<OutputOptions>(config);
  const auto input = OptionsOf<InputOptions>(config);
  std::vector<std::string> names{
      "trajectory.kitti.txt", "trajectory.tum.txt", "odometry.kitti.txt", "frames.csv",
      "config.yaml",          "summary.json",       "graph.g2o",          "map.ply",
      "report.html",          "keyframes.csv",      kCameraFile,          "map_pieces"};
  if (options.map) names.emplace_back(kMapFile);
  if (options.ExportsToColmap()) names.emplace_back("colmap");
  if (options.depth) names.insert(names.end(), {"depth", "depth_sigma"});
  if (!input.imu.empty()) names.emplace_back(kImuFile);
  if (!input.gps.empty()) names.emplace_back(kTrackFile);
  return names;
}

void WritePly(const std::filesystem::path& path, std::span<const MapPoint> points, bool metric) {
  constexpr std::size_t kBufferBytes = 1 << 20;
  OutputFile file(path);
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\ncomment scale: {}\nelement vertex {}\n"
      "property float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n"
      "property float nx\nproperty float ny\nproperty float nz\nend_header\n",
      metric ? "metres" : "arbitrary", points.size());
  for (const MapPoint& point : points) {
    bytes.append(reinterpret_cast<const char*>(point.position.data()), sizeof point.position);
    bytes.append(point.rgb.begin(), point.rgb.end());
    bytes.append(reinterpret_cast<const char*>(point.normal.data()), sizeof point.normal);
    if (bytes.size() > kBufferBytes) file.Write(std::exchange(bytes, {}));
  }
  file.Write(bytes);
}

std::string PoseCells(const Eigen::Isometry3d& pose) {
  std::string cells = QuaternionRow(pose);
  std::ranges::replace(cells, ' ', ',');
  return cells;
}

std::string FormatKeyframes(const FinalResult& result) {
  std::string table = "keyframe,frame,segment,x,y,z,qx,qy,qz,qw,scale,piece,scale_sigma\n";
  for (std::size_t node = 0; node < result.keyframes.size(); ++node) {
    const FinalKeyframe& keyframe = result.keyframes[node];
    table += fmt::format("{},{},{},{},{:.9g},{},{:.3g}\n", node, keyframe.frame, keyframe.segment,
                         PoseCells(keyframe.world_from_camera.rigid),
                         keyframe.world_from_camera.scale, keyframe.piece, keyframe.scale_sigma);
  }
  return table;
}

}  // namespace

RunFolder::RunFolder(const std::filesystem::path& path, bool force, const Config& config,
                     std::vector<std::filesystem::path> calibrations)
    : config_(config),
      options_(OptionsOf<OutputOptions>(config)),
      folder_(path, RunFileNames(config), force, std::move(calibrations)),
      odometry_(folder_.Claim("odometry.kitti.txt")),
      frames_(folder_.Claim("frames.csv")) {
  WriteFile(folder_.Claim("config.yaml"), config.Dump());
  std::string header = "frame,time,status,inliers,scale,scale_source,metric,height";
  for (const auto& [name, stage] : std::span(kStages).first(kEarlyStages))
    header += fmt::format(",{}_ms", name);
  frames_.Write(
      header +
      ",keyframe,sigma_x,sigma_y,sigma_z,sigma_rx_deg,sigma_ry_deg,sigma_rz_deg,"
      "explained,map_agreement,placed,map_x,map_y,map_z,map_qx,map_qy,map_qz,map_qw,delay_ms,"
      "motion_ms,metres_sigma,carried,mask_ms,depth_source_ms,name\n");
}

void RunFolder::WriteCamera(const Calibration& calibration) {
  if (!folder_.IsInput(kCameraFile))
    WriteFile(folder_.Claim(kCameraFile), FormatCalibration(calibration));
}

void RunFolder::Append(const InputFrame& input, const FrameResult& result,
                       std::optional<double> delay_ms) {
  std::string row = fmt::format(
      "{},{},{},{},{:.6g},{},{:d},{}", input.frame.index, FormatTimestamp(input.time),
      StatusName(result.status), result.inliers, result.scale, EscapeCsv(result.scale_source),
      result.metric, result.height ? fmt::format("{:.6g}", *result.height) : "");
  for (const auto& [name, stage] : std::span(kStages).first(kEarlyStages)) {
    row += fmt::format(",{:.2f}", result.milliseconds.*stage);
  }
  Vector6d sigmas = result.covariance.diagonal().cwiseSqrt();
  sigmas.tail<3>() *= kDegreesPerRadian;
  row += fmt::format(",{},{:.4g}", result.keyframe, fmt::join(std::span(sigmas.data(), 6), ","));
  row += fmt::format(",{:.3f},{}", result.explained_share,
                     result.map_agreement ? fmt::format("{:.3f}", *result.map_agreement) : "");
  row += fmt::format(",{:d},{}", result.placed, PoseCells(result.MapFromCamera()));
  row += delay_ms ? fmt::format(",{:.1f}", *delay_ms) : ",";
  row += fmt::format(",{:.2f},{},{:d}", result.milliseconds.motion,
                     result.metres_sigma ? fmt::format("{:.4f}", *result.metres_sigma) : "",
                     result.carried);
  row += fmt::format(",{:.2f},{:.2f}", result.milliseconds.mask, result.milliseconds.depth_source);
  row += ',' + EscapeCsv(input.name);
  odometry_.Write(KittiRow(result.world_from_camera) + '\n');
  frames_.Write(row + '\n');
  if (options_.ExportsToColmap()) colmap_.Add(input, result);
  if (options_.depth && !input.frame.grey.empty()) WriteDepth(input.frame, result.depth);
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
    tum += TumRow(log.frames[i].time, log.result.world_from_camera[i]) + '\n';
  }
  WriteFile(folder_.Claim("trajectory.kitti.txt"), kitti);
  WriteFile(folder_.Claim("trajectory.tum.txt"), tum);
  WriteFile(folder_.Claim("keyframes.csv"), FormatKeyframes(log.result));
  WriteFile(folder_.Claim("graph.g2o"), FormatG2o({log.result.graph}) + scale);
  if (log.result.imu && !folder_.IsInput(kImuFile))
    WriteFile(folder_.Claim(kImuFile), FormatImuEstimate(*log.result.imu));
  if (log.result.gps) WriteFile(folder_.Claim(kTrackFile), FormatGeoJson(log));
  WriteDenseModel(log.result);
}

void RunFolder::WriteDenseModel(const FinalResult& result) {
  std::span rest = result.map;
  for (int piece = 0; piece <= result.segments; ++piece) {
    const std::span points = rest.first(std::ranges::count(rest, piece, &MapPoint::piece));
    rest = rest.subspan(points.size());
    if (piece > 0 && points.empty()) continue;
    // Metres may come from a loaded map, which says nothing of the other pieces.
    WritePly(folder_.Claim(piece == 0 ? "map.ply" : fmt::format("map_pieces/{}.ply", piece)),
             points, result.metric && piece == 0);
  }
}

void RunFolder::WriteColmapModel(const RunLog& log, const Sequence& sequence) {
  colmap_.Finish(log, sequence);
}

std::filesystem::path RunFolder::MapFileIn(const std::filesystem::path& folder) {
  return folder / kMapFile;
}

void RunFolder::WriteSummary(const RunLog& log) {
  WriteFile(folder_.Claim("report.html"), RunReport(log, config_));
  WriteFile(folder_.Claim("summary.json"),
            Summarise(log, config_)
                    .dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) +
                '\n');
}

}  // namespace flowslam
