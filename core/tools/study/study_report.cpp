#include <fmt/format.h>

#include <span>

#include "datasets/dataset.h"
#include "disk/output_file.h"
#include "html/html.h"
#include "html/map_view.h"
#include "scores/trajectory_score.h"
#include "study/results.h"

namespace flowslam {
namespace {

/// The paths and errors of every variant's first run on one sequence.
std::string Overlay(std::span<const ResultRow> variants) {
  Chart paths{variants[0].sequence + ": trajectories", "", "", {}, true};
  Chart errors{variants[0].sequence + ": position error", "frame", "m"};
  std::optional<MapView> view;
  for (const ResultRow& row : variants) {
    if (row.example == nullptr) continue;
    const std::filesystem::path file = row.example->folder / "trajectory.kitti.txt";
    const Trajectory estimate = ReadTrajectory(file);
    TrajectoryScore score;
    if (!row.example_alignment.empty()) {
      const auto input = OptionsOf<InputOptions>(row.example->config);
      const Dataset dataset = FindDataset(input);
      score =
          ScoreFiles(file, dataset.truth, ScoreOptionsFor(input, dataset, row.example_alignment));
    }
    const auto aligned = Transformed(score.truth_from_estimate, estimate.world_from_camera);
    if (!view) {
      view.emplace(score.truth.empty() ? aligned : score.truth);
      paths.x_label = view->AcrossName();
      paths.y_label = view->AlongName();
      paths.series.push_back({"truth", view->Project(score.truth), kTruthColour});
    }
    paths.series.push_back({row.variant, view->Project(aligned)});
    errors.series.push_back({row.variant});
    for (std::size_t i = 0; i < score.rows.size(); ++i) {
      errors.series.back().points.emplace_back(estimate.frames[score.rows[i]], score.errors_m[i]);
    }
  }
  return fmt::format("<div class=\"grid\">{}{}</div>\n", HtmlChart(paths), HtmlChart(errors));
}

std::string StudyReport(const Study& study, const StudyResults& results) {
  std::string body = HtmlTables(results);
  for (const ResultRow& row : results.rows) {
    for (const std::string& failure : row.failures) {
      body += fmt::format("<pre>{}</pre>\n", EscapeHtml(failure));
    }
  }
  for (std::size_t first = 0; first < results.rows.size(); first += study.variants.size()) {
    body += Overlay(std::span(results.rows).subspan(first, study.variants.size()));
  }
  return HtmlPage("flowslam study: " + study.name, body);
}

}  // namespace

void WriteStudyResults(const Study& study, const StudyResults& results) {
  WriteFile(study.out / "results.csv", CsvTable(results));
  WriteFile(study.out / "results.md", MarkdownTables(results));
  WriteFile(study.out / "results.tex", LatexTables(results));
  WriteFile(study.out / "report.html", StudyReport(study, results));
}

}  // namespace flowslam
