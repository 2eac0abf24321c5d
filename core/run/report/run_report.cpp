#include "report/run_report.h"

#include <fmt/format.h>

#include <set>

#include "html/html.h"
#include "html/map_view.h"
#include "html/viewer.h"
#include "summary/run_log.h"
#include "summary/run_pieces.h"

namespace flowslam {
namespace {

constexpr const char* kWeakColour = "#ffd43b";

const char* PieceColour(int piece) {
  constexpr std::array kColours{"#e8590c", "#2f8cff", "#d6336c", "#b05fd0", "#0c9aa8"};
  return kColours[piece % kColours.size()];
}

/// The stretches of the path, with the pieces that never joined set apart, and over them those that
/// are weak.
std::vector<ViewerPath> PathsApart(const RunLog& log, const std::vector<Eigen::Vector3d>& shifts) {
  std::vector<ViewerPath> paths;
  std::set<int> named;
  for (const auto& [piece, begin, end] : Stretches(log)) {
    const auto poses = std::span(log.result.world_from_camera).subspan(begin, end - begin);
    const std::string name =
        log.result.segments > 1 || piece > 0 ? fmt::format("piece {}", piece) : "estimate";
    paths.push_back({Transformed({MakePose(Eigen::Matrix3d::Identity(), shifts[piece])},
                                 {poses.begin(), poses.end()}),
                     PieceColour(piece), named.insert(piece).second ? name : ""});
  }
  const auto row_of = [&](int frame) {
    return std::ranges::find(log.frames, frame, &FrameRecord::index) - log.frames.begin();
  };
  for (const char* label = "weak"; const WeakStretch& stretch : log.health.weak_stretches) {
    const auto poses = log.result.world_from_camera.begin();
    const int piece = log.result.pieces[row_of(stretch.first_frame)];
    // Nothing lies between two pieces.
    if (piece != log.result.pieces[row_of(stretch.last_frame)]) continue;
    paths.push_back(
        {Transformed({MakePose(Eigen::Matrix3d::Identity(), shifts[piece])},
                     {poses + row_of(stretch.first_frame), poses + row_of(stretch.last_frame) + 1}),
         kWeakColour, std::exchange(label, "")});
  }
  return paths;
}

/// An even sample of the dense model, with the pieces set apart likewise.
std::vector<MapPoint> PointsApart(const std::vector<MapPoint>& map,
                                  const std::vector<Eigen::Vector3d>& shifts) {
  std::vector<MapPoint> points(std::min(map.size(), kMaxViewerPoints));
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = map[i * map.size() / points.size()];
    points[i].position += shifts[points[i].piece].cast<float>();
  }
  return points;
}

std::string Viewer(const RunLog& log, const std::vector<Eigen::Vector3d>& shifts) {
  std::vector<ViewerPath> paths = PathsApart(log, shifts);
  if (!paths.empty() && log.result.segments == 1 && log.result.pieces[0] == 0)
    paths[0].label = "start";
  return HtmlViewer(PointsApart(log.result.map, shifts), paths, log.result.up);
}

/// The estimate and the truth in one frame, and the charts of them.
class Plots {
 public:
  explicit Plots(const RunLog& log)
      : log_(log),
        score_(log.score.value_or(TrajectoryScore())),
        estimate_(Transformed(score_.truth_from_estimate, log.result.world_from_camera)),
        view_(log.score ? score_.truth : estimate_,
              log.result.up ? std::optional<Eigen::Vector3d>(
                                  score_.truth_from_estimate.rigid.linear() * *log.result.up)
                            : std::nullopt),
        unit_(log.result.metric || log.score ? "m" : "arbitrary units") {}

  Chart Path(const std::vector<Eigen::Vector3d>& shifts) const {
    Chart chart{log_.score ? fmt::format("Trajectory, {}-aligned", score_.alignment) : "Trajectory",
                fmt::format("{} ({})", view_.AcrossName(), unit_),
                fmt::format("{} ({})", view_.AlongName(), unit_),
                {{"truth", view_.Project(score_.truth), kTruthColour}},
                true};
    for (const auto& [poses, colour, label] : PathsApart(log_, shifts)) {
      chart.series.push_back(
          {label, view_.Project(Transformed(score_.truth_from_estimate, poses)), colour});
    }
    Series closed{"loop closed", {}, "#2b9a4b", true};
    Series rejected{"loop switched off", {}, "#e03131", true};
    for (const Loop& loop : log_.result.loops) {
      const auto frame = std::ranges::find(log_.frames, loop.frame, &FrameRecord::index);
      if (frame == log_.frames.end()) continue;
      const auto row = frame - log_.frames.begin();
      const Similarity apart{Eigen::Translation3d(shifts[log_.result.pieces[row]]) *
                             log_.result.world_from_camera[row]};
      (loop.weight > 0.5 ? closed : rejected)
          .points.push_back(view_.Project((score_.truth_from_estimate * apart).rigid));
    }
    chart.series.insert(chart.series.end(), {closed, rejected});
    return chart;
  }

  Chart Height() const {
    return Compare("Height above the start", unit_,
                   [&](const auto& path, int i, double /*step_s*/) {
                     return view_.Height(path[i]) - view_.Height(path[0]);
                   });
  }

  Chart Speed() const {
    return Compare("Speed", unit_ + "/s", [](const auto& path, int i, double step_s) {
      return (path[i].translation() - path[i - 1].translation()).norm() / step_s;
    });
  }

  Chart Error() const {
    Series error{"distance from the truth"};
    for (std::size_t i = 0; i < score_.rows.size(); ++i) {
      error.points.emplace_back(Time(score_.rows[i]), score_.errors_m[i]);
    }
    return {"Position error", "time (s)", unit_, {error}};
  }

  Chart Status() const {
    constexpr std::array kColours{"#1c2330", "#1668dc", "#0c9aa8", "#9c36b5",
                                  "#8a93a3", "#e03131", "#c9a400"};
    Chart chart{"Frame status", "time (s)", "inliers"};
    for (std::size_t i = 0; i < kColours.size(); ++i) {
      chart.series.push_back({StatusName(static_cast<FrameStatus>(i)), {}, kColours[i], true});
    }
    for (int row = 0; row < std::ssize(log_.frames); ++row) {
      chart.series[static_cast<int>(log_.frames[row].status)].points.emplace_back(
          Time(row), log_.frames[row].inliers);
    }
    return chart;
  }

  Chart Times() const {
    const int window = static_cast<int>(log_.frames.size()) / 100 + 1;
    Chart chart{"Time per stage", "time (s)", "ms a frame"};
    for (const auto& [name, stage] : kStages) {
      Series series{fmt::format("{} {:.1f}", name, log_.MeanMilliseconds(stage))};
      for (int row = 0; row + window <= std::ssize(log_.frames); row += window) {
        series.points.emplace_back(Time(row), 0);
        for (int i = row; i < row + window; ++i) {
          series.points.back().y += log_.frames[i].milliseconds.*stage / window;
        }
      }
      chart.series.push_back(series);
    }
    return chart;
  }

 private:
  double Time(int row) const { return Seconds(log_.frames[row].time - log_.frames[0].time); }

  /// Plots `value(path, position in it, seconds since the pose before)` for truth and estimate.
  template <typename Value>
  Chart Compare(const std::string& title, const std::string& unit, Value value) const {
    Chart chart{
        title, "time (s)", unit, {{"truth", {}, kTruthColour}, {"estimate", {}, PieceColour(0)}}};
    const auto add = [&](Series& series, const auto& path, int i, int row, int row_before) {
      if (Time(row) > Time(row_before) && log_.frames[row].HasOwnPose()) {
        series.points.emplace_back(Time(row), value(path, i, Time(row) - Time(row_before)));
      }
    };
    for (int i = 1; i < std::ssize(score_.rows); ++i) {
      add(chart.series[0], score_.truth, i, score_.rows[i], score_.rows[i - 1]);
    }
    for (int i = 1; i < std::ssize(log_.frames); ++i) add(chart.series[1], estimate_, i, i, i - 1);
    return chart;
  }

  const RunLog& log_;
  TrajectoryScore score_;
  std::vector<Eigen::Isometry3d> estimate_;
  MapView view_;
  std::string unit_;
};

std::string HealthBanner(const Health& health) {
  std::string reasons;
  for (const std::string& reason : health.reasons) {
    reasons += fmt::format("<li>{}</li>", EscapeHtml(reason));
  }
  return fmt::format("<div class=\"health {0}\"><b>Health: {0}</b><ul>{1}</ul></div>\n",
                     VerdictName(health.verdict), reasons);
}

}  // namespace

std::string RunReport(const RunLog& log, const Config& config) {
  constexpr std::size_t kMaxWarnings = 10;
  std::string summary = DescribeFigures(log);
  for (std::size_t i = 0; i < std::min(log.warnings.size(), kMaxWarnings); ++i) {
    if (std::ranges::count(log.health.reasons, log.warnings[i]) > 0) continue;
    summary += "warning      " + log.warnings[i] + "\n";
  }
  if (!log.error.empty()) summary += "error        " + log.error + "\n";

  const Plots plots(log);
  const std::vector<Eigen::Vector3d> shifts = ShiftsApart(log.result);
  std::string body = HealthBanner(log.health) + Viewer(log, shifts) +
                     fmt::format("<div class=\"grid\">{}<pre>{}</pre>\n",
                                 HtmlChart(plots.Path(shifts)), EscapeHtml(summary));
  for (const Chart& chart :
       {plots.Height(), plots.Speed(), plots.Error(), plots.Status(), plots.Times()}) {
    body += HtmlChart(chart);
  }
  body += "</div>\n";
  if (!log.left_out_picture.empty()) {
    body += fmt::format(
        "<h2>Left out</h2>\n<figure><figcaption>The red parts move with the "
        "camera</figcaption>{}</figure>\n",
        HtmlImage(log.left_out_picture, "A frame with the parts that were left out"));
  }
  body += "<h2>Sample frames</h2>\n";
  for (const cv::Mat3b& sample : log.samples) {
    body += HtmlImage(sample, "A frame with its flow, uncertainty ellipses and depth");
  }
  body += fmt::format("<h2>Config</h2>\n<pre>{}</pre>\n", EscapeHtml(config.Dump()));
  return HtmlPage("flowslam: " + std::filesystem::path(log.input).filename().string(), body);
}

}  // namespace flowslam
