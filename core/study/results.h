#pragma once

#include <optional>

#include "core/study/study.h"

namespace flowslam {

/// The keys of summary.json that a study can tabulate. For each, nearer to 0 is better.
std::vector<std::string> MetricKeys();
std::string MetricHeading(const std::string& key);

/// Over the seeds that gave a value.
struct Statistic {
  double mean = 0;
  double spread = 0;  ///< The sample standard deviation.
  int count = 0;
  bool best = false;  ///< Among the variants, on this sequence.
};

/// One variant on one sequence.
struct ResultRow {
  std::string sequence;
  std::string variant;
  std::vector<Statistic> statistics;  ///< One for each of StudyResults::metrics.
  std::string alignment;
  int runs = 0;
  std::vector<std::string> failures;
  const StudyCell* example = nullptr;  ///< The first cell that succeeded.
};

struct StudyResults {
  std::vector<std::string> metrics;  ///< The study's, and the time a frame.
  std::vector<ResultRow> rows;       ///< By sequence, then by variant.
};

StudyResults CollectResults(const Study& study);

// The same table in each format.
std::string TerminalTable(const StudyResults& results);
std::string CsvTable(const StudyResults& results);
std::string MarkdownTable(const StudyResults& results);
std::string LatexTable(const StudyResults& results);
std::string HtmlTable(const StudyResults& results);

/// Writes results.csv, results.md, results.tex and report.html.
void WriteStudyResults(const Study& study, const StudyResults& results);

}  // namespace flowslam
