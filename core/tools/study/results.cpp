#include "study/results.h"

#include <fmt/ranges.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "study/changes.h"
#include "study/runner.h"

namespace flowslam {
namespace {

struct Metric {
  const char* key;
  const char* heading;
  /// Sim(3) scales the path to the truth, which flatters this metric beside a run in metres.
  bool depends_on_alignment = false;
};

constexpr std::array<Metric, 10> kMetrics{{
    {"t_rel_percent", "Drift (%)", true},
    {"r_rel_deg_per_100m", "Rotation (deg/100 m)"},
    {"ate_m", "ATE (m)", true},
    {"rpe_m", "RPE (m)", true},
    {"rpe_deg", "RPE (deg)"},
    {"orientation_deg", "Orientation (deg)"},
    {"scale_drift_percent", "Scale drift (%)"},
    {"lost_frames", "Lost frames"},
    {"skipped_frames", "Skipped frames"},
    {"ms_per_frame", "Time (ms/frame)"},
}};

const Metric& FindMetric(const std::string& key) {
  return *std::ranges::find(kMetrics, key, &Metric::key);
}

void AddCell(const StudyCell& cell, const std::vector<std::string>& metrics, ResultRow& row) {
  ++row.runs;
  std::string failure = CellFailure(cell);
  auto summary =
      nlohmann::ordered_json::parse(std::ifstream(cell.folder / "summary.json"), nullptr, false);
  if (failure.empty() && !summary.is_object()) {
    failure = "its summary.json is damaged; delete it and run the study again";
  }
  if (!failure.empty()) {
    row.failures.push_back(fmt::format("{} on {}, {}: {} ({})", row.variant, row.sequence,
                                       cell.DescribeRepeat(), failure,
                                       (cell.folder / "log.txt").string()));
    return;
  }
  summary.update(summary.value("score", nlohmann::ordered_json::object()));
  const std::string alignment = summary.value("alignment", "");
  row.alignment = row.example == nullptr || row.alignment == alignment ? alignment : "mixed";
  if (row.example == nullptr) {
    row.example = &cell;
    row.example_alignment = alignment;
  }
  for (std::size_t i = 0; i < metrics.size(); ++i) {
    if (!summary[metrics[i]].is_number()) continue;
    row.statistics[i].scores.push_back(
        {cell.start, summary[metrics[i]],
         FindMetric(metrics[i]).depends_on_alignment ? alignment : ""});
  }
}

/// A variant with a failed run cannot win, since the runs that are left flatter it. A rival with no
/// score at all is no obstacle, but some interval must speak for the winner.
bool Wins(const ResultRow& row, std::span<const ResultRow> variants, std::size_t metric) {
  int beaten = 0;
  for (const ResultRow& rival : variants) {
    if (&rival == &row || rival.statistics[metric].scores.empty()) continue;
    const auto difference =
        PairedDifference(row.statistics[metric].scores, rival.statistics[metric].scores);
    if (!difference || !difference->IsBetter()) return false;
    ++beaten;
  }
  return beaten > 0 && row.failures.empty();
}

/// A sequence may have a config of its own, so the changes on all sequences are gathered.
std::string ListChanges(const Study& study, int variant) {
  std::vector<std::string> all;
  for (std::size_t first = 0; first < study.cells.size(); first += study.variants.size()) {
    for (const std::string& change : DescribeChanges(study.cells[first + study.baseline].config,
                                                     study.cells[first + variant].config)) {
      if (std::ranges::count(all, change) == 0) all.push_back(change);
    }
  }
  if (all.empty()) all.emplace_back("no setting");
  return fmt::format("{} changes {}", study.variants[variant], fmt::join(all, "; "));
}

}  // namespace

std::vector<std::string> MetricKeys() {
  std::vector<std::string> keys;
  keys.reserve(kMetrics.size());
  for (const Metric& metric : kMetrics) keys.emplace_back(metric.key);
  return keys;
}

std::string MetricHeading(const std::string& key) { return FindMetric(key).heading; }

void CompareVariants(std::span<ResultRow> variants) {
  const ResultRow& baseline = *std::ranges::find_if(variants, &ResultRow::is_baseline);
  for (ResultRow& row : variants) {
    for (std::size_t metric = 0; metric < row.statistics.size(); ++metric) {
      Statistic& statistic = row.statistics[metric];
      std::vector<double> values;
      for (const RunScore& score : statistic.scores) values.push_back(score.value);
      statistic.moments = MomentsOf(values);
      statistic.wins = Wins(row, variants, metric);
      if (row.is_baseline) continue;
      statistic.from_baseline =
          PairedDifference(statistic.scores, baseline.statistics[metric].scores);
    }
  }
}

StudyResults CollectResults(const Study& study) {
  StudyResults results{.metrics = study.metrics, .baseline = study.variants[study.baseline]};
  std::erase(results.metrics, "ms_per_frame");
  results.metrics.emplace_back("ms_per_frame");
  const int variants = static_cast<int>(study.variants.size());
  for (const StudySequence& sequence : study.sequences) {
    for (int variant = 0; variant < variants; ++variant) {
      results.rows.push_back({sequence.name, study.variants[variant],
                              std::vector<Statistic>(results.metrics.size()),
                              variant == study.baseline});
    }
  }
  for (const StudyCell& cell : study.cells) {
    AddCell(cell, results.metrics, results.rows[cell.sequence * variants + cell.variant]);
  }
  for (std::size_t first = 0; first < results.rows.size(); first += variants) {
    CompareVariants(std::span(results.rows).subspan(first, variants));
  }
  for (int variant = 0; variant < variants; ++variant) {
    if (variant != study.baseline) results.changes.push_back(ListChanges(study, variant));
  }
  return results;
}

}  // namespace flowslam
