#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <exception>

#include "tests/support/command.h"

namespace flowslam::testing {

/// A table of docs/results.md. It is printed when it goes out of scope, unless a failure cut it
/// short, and publish.py then puts it under the marker of the same name.
class ResultsTable {
 public:
  ResultsTable(const std::string& name, const Words& columns);
  ~ResultsTable();
  ResultsTable(const ResultsTable&) = delete;
  ResultsTable& operator=(const ResultsTable&) = delete;

  /// The format has " | " between its cells.
  template <typename... Values>
  void Add(fmt::format_string<Values...> cells, Values&&... values) {
    AddRow(fmt::format(cells, std::forward<Values>(values)...));
  }

 private:
  void AddRow(const std::string& cells);

  std::string text_;
  int earlier_failures_ = std::uncaught_exceptions();
};

/// A figure for a cell, which is empty for NaN.
std::string Figure(double value, int decimals);
/// The same for a length, with more decimals for a short one.
std::string Metres(double length);

}  // namespace flowslam::testing
