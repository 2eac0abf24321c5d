#include "tests/benchmarks/results_table.h"

#include <fmt/ranges.h>

#include <cmath>

namespace flowslam::testing {

ResultsTable::ResultsTable(const std::string& name, const Words& columns)
    : text_(fmt::format("<!-- table {} -->\n| {} |\n|{}|\n", name, fmt::join(columns, " | "),
                        fmt::join(Words(columns.size(), "---"), "|"))) {}

ResultsTable::~ResultsTable() {
  if (std::uncaught_exceptions() == earlier_failures_) std::puts(text_.c_str());
}

void ResultsTable::AddRow(const std::string& cells) {
  fmt::print(stderr, "  {}\n", cells);
  text_ += "| " + cells + " |\n";
}

std::string Figure(double value, int decimals) {
  return std::isnan(value) ? "" : fmt::format("{:.{}f}", value, decimals);
}

std::string Metres(double length) {
  return Figure(length, length < 0.01 ? 4 : length < 0.2 ? 3 : 2);
}

}  // namespace flowslam::testing
