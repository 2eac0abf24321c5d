#include "core/study/results.h"

#include <fmt/core.h>

#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <span>

#include "core/study/runner.h"

namespace flowslam {
namespace {

constexpr std::array<std::pair<const char*, const char*>, 10> kMetrics{{
    {"t_rel_percent", "Drift (%)"},
    {"r_rel_deg_per_100m", "Rotation (deg/100 m)"},
    {"ate_m", "ATE (m)"},
    {"rpe_m", "RPE (m)"},
    {"rpe_deg", "RPE (deg)"},
    {"orientation_deg", "Orientation (deg)"},
    {"scale_drift_percent", "Scale drift (%)"},
    {"lost_frames", "Lost frames"},
    {"skipped_frames", "Skipped frames"},
    {"ms_per_frame", "Time (ms/frame)"},
}};

/// Welford's update. Until the end, `spread` holds the sum of squared deviations.
void Accumulate(Statistic& statistic, double value) {
  const double gap = value - statistic.mean;
  statistic.mean += gap / ++statistic.count;
  statistic.spread += gap * (value - statistic.mean);
}

void AddCell(const StudyCell& cell, const std::vector<std::string>& metrics, ResultRow& row) {
  ++row.runs;
  std::string failure = CellFailure(cell);
  auto summary = nlohmann::json::parse(std::ifstream(cell.folder / "summary.json"), nullptr, false);
  if (failure.empty() && !summary.is_object()) {
    failure = "its summary.json is damaged; delete it and run the study again";
  }
  if (!failure.empty()) {
    row.failures.push_back(fmt::format("{} on {}, seed {}: {} ({})", row.variant, row.sequence,
                                       cell.config.seed, failure,
                                       (cell.folder / "log.txt").string()));
    return;
  }
  summary.update(summary.value("score", nlohmann::json::object()));
  if (row.example == nullptr) row.example = &cell;
  row.alignment = summary.value("alignment", "");
  for (std::size_t i = 0; i < metrics.size(); ++i) {
    if (summary[metrics[i]].is_number()) Accumulate(row.statistics[i], summary[metrics[i]]);
  }
}

void MarkBest(std::span<ResultRow> variants, std::size_t metric) {
  double best = INFINITY;
  for (const ResultRow& row : variants) {
    if (row.statistics[metric].count > 0) {
      best = std::min(best, std::abs(row.statistics[metric].mean));
    }
  }
  for (ResultRow& row : variants) {
    Statistic& statistic = row.statistics[metric];
    statistic.best = variants.size() > 1 && statistic.count > 0 && std::abs(statistic.mean) == best;
    statistic.spread = std::sqrt(statistic.spread / std::max(1, statistic.count - 1));
  }
}

}  // namespace

std::vector<std::string> MetricKeys() {
  std::vector<std::string> keys;
  keys.reserve(kMetrics.size());
  for (const auto& [key, heading] : kMetrics) keys.emplace_back(key);
  return keys;
}

std::string MetricHeading(const std::string& key) {
  return std::find_if(kMetrics.begin(), kMetrics.end(),
                      [&](const auto& metric) { return metric.first == key; })
      ->second;
}

StudyResults CollectResults(const Study& study) {
  StudyResults results{study.metrics};
  std::erase(results.metrics, "ms_per_frame");
  results.metrics.emplace_back("ms_per_frame");
  for (const StudySequence& sequence : study.sequences) {
    for (const std::string& variant : study.variants) {
      results.rows.push_back(
          {sequence.name, variant, std::vector<Statistic>(results.metrics.size())});
    }
  }
  const std::size_t variants = study.variants.size();
  for (const StudyCell& cell : study.cells) {
    AddCell(cell, results.metrics, results.rows[cell.sequence * variants + cell.variant]);
  }
  for (std::size_t first = 0; first < results.rows.size(); first += variants) {
    for (std::size_t metric = 0; metric < results.metrics.size(); ++metric) {
      MarkBest(std::span(results.rows).subspan(first, variants), metric);
    }
  }
  return results;
}

}  // namespace flowslam
