#include <boost/algorithm/string.hpp>

#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {
namespace {

/// The cells of each table in a page of Markdown. A table's first row is its heading.
std::vector<std::vector<Words>> TablesOf(const std::string& page) {
  std::vector<std::vector<Words>> tables;
  std::istringstream lines(page);
  bool in_table = false;
  for (std::string line; std::getline(lines, line); in_table = line.starts_with("| ")) {
    if (!line.starts_with("| ") || line.starts_with("| ---")) continue;
    if (!in_table) tables.emplace_back();
    boost::iter_split(tables.back().emplace_back(), line.substr(2, line.size() - 4),
                      boost::first_finder(" | "));
  }
  return tables;
}

}  // namespace

/// The study's own two tables as one: the baseline's scores, and the others' differences from it.
void BenchmarkStudy(const std::string& name, const Path& data) {
  const TemporaryFolder folder;
  Succeed({"ablate", name, "--data", data, "--out", folder / "study"});
  const auto tables = TablesOf(ReadBytes(folder / "study/results.md"));
  const std::vector<Words>& scores = tables.at(0);
  const std::vector<Words>& differences = tables.at(1);
  const auto columns = std::ssize(differences[0]) - 2;  // Without the time and the count of pairs.
  ResultsTable table("study-" + name, {differences[0].begin(), differences[0].begin() + columns});
  for (const Words& score : std::span(scores).subspan(1)) {
    const auto difference = std::ranges::find_if(
        differences, [&](const Words& row) { return row[0] == score[0] && row[1] == score[1]; });
    // Runs that were aligned in different ways have no difference, and show their own scores.
    Words row(score.begin(), score.begin() + columns);
    for (int i = 0; difference != differences.end() && i < columns; ++i) {
      if ((*difference)[i] != "-") row[i] = (*difference)[i];
    }
    table.Add("{}", boost::join(row, " | "));
  }
}

}  // namespace flowslam::testing
