#include "tests/support/measurements.h"

#include <fmt/format.h>

#include <future>
#include <map>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/videoio.hpp>

#include "flowslam/flow_pair.h"
#include "flowslam/table.h"
#include "runner/graph_file.h"
#include "scores/trajectory_score.h"

namespace flowslam::testing {
namespace {

G2oGraph ReadG2o(const std::filesystem::path& file) {
  return ParseG2o(SplitRows(ReadText(file), file), file);
}

Trajectory Vertices(const PoseGraph& graph) {
  Trajectory trajectory;
  for (const Similarity& pose : graph.world_from_node) {
    trajectory.world_from_camera.push_back(pose.rigid);
  }
  return trajectory;
}

/// As Suenderhauf and Protzel made them: a small random motion with a true loop's information,
/// between any two vertices or two within 20, alone or in groups of neighbours.
G2oGraph WithFalseLoops(G2oGraph file, bool local, int group) {
  constexpr int kFalseLoops = 1000;
  PoseGraph& graph = file.graph;
  const int last = static_cast<int>(graph.world_from_node.size()) - group;
  cv::RNG random(7);
  for (int made = 0; made < kFalseLoops; made += group) {
    int first = 0;
    int second = 0;
    while (second - first < 2) {
      first = random.uniform(0, last);
      second = local ? random.uniform(first, std::min(first + 21, last)) : random.uniform(0, last);
    }
    Vector6d motion;
    for (int i = 0; i < 6; ++i) motion[i] = random.gaussian(i < 3 ? 0.3 : 0.17);
    for (int i = 0; i < group; ++i) {
      graph.loops.push_back(
          {first + i, second + i, {PoseFromMotion(motion), 1}, graph.loops[0].information, 0});
    }
  }
  return file;
}

}  // namespace

MeasuredRun::MeasuredRun(const std::filesystem::path& input, const Words& options, Failure failure)
    : outcome(Flowslam(Words{"run", input, "--out", folder / "run"} + options)) {
  const bool allowed = outcome.code == 0 || (outcome.code == 1 && failure == Failure::kIsMeasured);
  if (allowed && exists(folder / "run/summary.json"))
    summary = ReadJson(folder / "run/summary.json");
  if (summary.is_null() || summary.at("outcome") != "complete") {
    throw std::runtime_error(
        fmt::format("the run on {} gave {}: {}", input.string(), outcome.code, outcome.err));
  }
  trajectory = ReadTrajectory(folder / "run/trajectory.kitti.txt");
}

std::map<std::string, Words> MeasuredRun::FrameColumns() const {
  const Table table = ParseTable(ReadBytes(folder / "run/frames.csv"), "frames.csv");
  std::map<std::string, Words> columns;
  for (const TextRow& row : table.rows) {
    // Empty cells at the end of a row are not among its fields.
    Words cells = row.fields;
    cells.resize(table.header.size());
    for (std::size_t i = 0; i < cells.size(); ++i) columns[table.header[i]].push_back(cells[i]);
  }
  return columns;
}

double MeasuredRun::PathFrom(std::size_t frame) const {
  const auto& poses = trajectory.world_from_camera;
  double length = 0;
  for (std::size_t i = frame + 1; i < poses.size(); ++i) {
    length += (poses[i].translation() - poses[i - 1].translation()).norm();
  }
  return length;
}

double MeasuredRun::EndGapPercent() const {
  return 100 * trajectory.world_from_camera.back().translation().norm() / PathFrom(0);
}

double MeasuredRun::ReturnGapPercent() const {
  const auto& poses = trajectory.world_from_camera;
  double gap = INFINITY;
  for (std::size_t i = poses.size() * 9 / 10; i < poses.size(); ++i)
    gap = std::min(gap, poses[i].translation().norm());
  return 100 * gap / PathFrom(0);
}

TrajectoryScore MeasuredRun::ScoreAgainstTruth() const {
  return ScoreFiles(folder / "run/trajectory.kitti.txt",
                    summary.at("score").at("truth").at("file").get<std::string>());
}

LoopErrors MeasuredRun::CheckLoops() const {
  const TrajectoryScore score = ScoreAgainstTruth();
  std::map<int, Eigen::Isometry3d> truth;  // By frame.
  for (std::size_t i = 0; i < score.rows.size(); ++i) {
    truth[trajectory.frames.at(score.rows[i])] = score.truth[i];
  }
  const PoseGraph graph = ReadG2o(folder / "run/graph.g2o").graph;
  LoopErrors errors;
  auto edge = graph.loops.begin();
  for (const auto& loop : summary.at("loops")) {
    if (loop.at("weight") < 0.5) continue;
    Eigen::Isometry3d measured = ScaleTranslation(edge->first_from_second.rigid, score.scale);
    if (edge->first < edge->second) measured = measured.inverse();
    // A loop that is seen without depth measures only the rotation.
    const bool has_translation = !edge->information.topLeftCorner<3, 3>().isZero();
    ++edge;
    const Eigen::Isometry3d error =
        (truth.at(loop.at("frame")) * measured).inverse() * truth.at(loop.at("earlier_frame"));
    const double metres = has_translation ? error.translation().norm() : 0;
    const double degrees = VectorFromRotation(error.linear()).norm() * kDegreesPerRadian;
    errors.false_loops += static_cast<int>(metres > 2 || degrees > 3);
    errors.worst_m = std::max(errors.worst_m, metres);
    errors.worst_deg = std::max(errors.worst_deg, degrees);
  }
  return errors;
}

std::filesystem::path WithoutCalibration(const std::filesystem::path& dataset,
                                         const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  fs::create_directories(folder);
  for (const fs::path& entry : fs::directory_iterator(fs::absolute(dataset))) {
    if (entry.filename() != "calib.txt") fs::create_symlink(entry, folder / entry.filename());
  }
  return folder;
}

void WriteThereAndBack(const std::filesystem::path& data, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  std::filesystem::copy(data / "tello/calib.txt", folder);
  const auto name = [&](int index) { return folder / fmt::format("{}.bmp", index); };
  cv::VideoCapture video(data / "tello/flight.mp4", cv::CAP_FFMPEG);
  int count = 0;
  for (cv::Mat image; video.read(image); ++count) cv::imwrite(name(count), image);
  for (int i = 1; i < count; ++i) {
    std::filesystem::create_symlink(name(count - 1 - i), name(count - 1 + i));
  }
}

FlowScore MeanOf(std::span<const FlowScore> scores) {
  FlowScore mean;
  for (const auto figure :
       {&FlowScore::epe_px, &FlowScore::outliers_percent, &FlowScore::valid_percent,
        &FlowScore::coverage_percent, &FlowScore::ause}) {
    for (const FlowScore& score : scores) {
      mean.*figure += score.*figure / static_cast<double>(scores.size());
    }
  }
  return mean;
}

std::vector<std::pair<std::string, FlowScore>> ScoreFlowPairs(const std::filesystem::path& data,
                                                              const Words& overrides,
                                                              FlowMode mode) {
  const std::vector<std::array<std::string, 4>> pairs{
      {"KITTI 2015 000000", "kitti2015/image_2/000000_10.png", "kitti2015/image_2/000000_11.png",
       "kitti2015/flow_occ/000000_10.png"},
      {"KITTI 2012 000045", "kitti2012/image_0/000045_10.png", "kitti2012/image_0/000045_11.png",
       "kitti2012/flow_noc/000045_10.png"},
      {"KITTI 2012 000157", "kitti2012/image_0/000157_10.png", "kitti2012/image_0/000157_11.png",
       "kitti2012/flow_noc/000157_10.png"},
      {"Middlebury Urban2", "middlebury/Urban2/frame10.png", "middlebury/Urban2/frame11.png",
       "middlebury/Urban2/flow10.flo"},
      {"Middlebury Grove3", "middlebury/Grove3/frame10.png", "middlebury/Grove3/frame11.png",
       "middlebury/Grove3/flow10.flo"},
      {"Sintel market_5", "sintel/market_5/frame_0002.png", "sintel/market_5/frame_0003.png",
       "sintel/market_5/frame_0002.flo"}};
  const Config config = LoadConfig("default", overrides);
  const auto score = mode == FlowMode::kAsOdometry ? ScoreValidFlow : ScoreFlow;
  std::vector<FlowScore> scores;
  std::vector<std::pair<std::string, FlowScore>> named;
  for (const auto& [name, first, second, truth] : pairs) {
    scores.push_back(score(MatchImages(config, data / "flow" / first, data / "flow" / second, mode),
                           ReadFlowFile(data / "flow" / truth)));
    named.emplace_back(name, scores.back());
  }
  named.emplace_back("Mean", MeanOf(scores));
  return named;
}

GraphMeasurement MeasureGraph(const std::filesystem::path& file, bool with_false_loops) {
  const Config config = LoadConfig("default");
  const G2oGraph input = ReadG2o(file);
  const OptimisedGraph clean = OptimizeGraph(config, input);
  GraphMeasurement measurement{
      clean.final_chi_square,
      static_cast<int>(input.graph.loops.size() - clean.file.graph.loops.size())};
  if (!with_false_loops) return measurement;

  Eigen::AlignedBox3d extent;
  for (const Similarity& pose : clean.file.graph.world_from_node) {
    extent.extend(pose.rigid.translation());
  }
  const auto corrupt = [&](bool local, int group) -> std::array<double, 2> {
    const OptimisedGraph result = OptimizeGraph(config, WithFalseLoops(input, local, group));
    const auto weights = std::span(result.loop_weights).subspan(input.graph.loops.size());
    const auto rejected =
        std::count_if(weights.begin(), weights.end(), [](double weight) { return weight < 0.5; });
    const double ate =
        ScoreTrajectory(Vertices(result.file.graph), Vertices(clean.file.graph), "se3").ate_m;
    return {100.0 * static_cast<double>(rejected) / static_cast<double>(weights.size()),
            100 * ate / extent.sizes().maxCoeff()};
  };
  auto random = std::async(std::launch::async, corrupt, /*local=*/false, /*group=*/1);
  auto local = std::async(std::launch::async, corrupt, /*local=*/true, /*group=*/1);
  auto grouped = std::async(std::launch::async, corrupt, /*local=*/false, /*group=*/20);
  measurement.corrupted = {random.get(), local.get(), grouped.get()};
  return measurement;
}

}  // namespace flowslam::testing
