#pragma once

#include "study/moments.h"
#include "study/paired_difference.h"
#include "study/study.h"

namespace flowslam {

/// The keys of summary.json that a study can tabulate. For each, nearer to 0 is better.
std::vector<std::string> MetricKeys();
std::string MetricHeading(const std::string& key);

/// One metric, over the runs that gave it a value.
struct Statistic {
  std::vector<RunScore> scores;
  Moments moments;
  std::optional<Difference> from_baseline;
  bool wins = false;  ///< Its intervals show it to be better than every other variant.
};

/// One variant on one sequence.
struct ResultRow {
  std::string sequence;
  std::string variant;
  std::vector<Statistic> statistics;  ///< One for each of StudyResults::metrics.
  bool is_baseline = false;
  std::string alignment;  ///< "mixed" if its runs differ.
  int runs = 0;
  std::vector<std::string> failures;
  const StudyCell* example = nullptr;  ///< The first cell that succeeded.
  std::string example_alignment;
};

struct StudyResults {
  std::vector<std::string> metrics;  ///< The study's, and the time a frame.
  std::vector<ResultRow> rows;       ///< By sequence, then by variant.
  std::string baseline;
  /// For each other variant, a line that names it and the settings in which it differs.
  std::vector<std::string> changes;
};

StudyResults CollectResults(const Study& study);

/// Fills in each statistic's moments, difference and win, from the scores of one sequence's rows.
void CompareVariants(std::span<ResultRow> variants);

// The scores, the differences from the baseline, and the notes that explain them, in each format.
std::string TerminalTables(const StudyResults& results);
std::string MarkdownTables(const StudyResults& results);
std::string HtmlTables(const StudyResults& results);
std::string LatexTables(const StudyResults& results);
std::string CsvTable(const StudyResults& results);

/// Writes results.csv, results.md, results.tex and report.html.
void WriteStudyResults(const Study& study, const StudyResults& results);

}  // namespace flowslam
