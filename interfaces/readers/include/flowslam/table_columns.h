// A table of a sensor's readings, whose columns are found by their names.
#pragma once

#include <functional>

#include "flowslam/table.h"

namespace flowslam {

/// In lower case, and with only its letters and digits.
std::string PlainName(std::string_view name);

/// Whether a plain name is that of a column of times, or of the nanoseconds that ROS adds to those.
bool NamesTime(const std::string& plain);
bool NamesNanoseconds(const std::string& plain);

/// A column's name and its unit, each with only its letters and digits.
struct ColumnName {
  std::string bare;
  std::string unit;
};

/// The first column whose name fits.
std::optional<std::size_t> FindColumn(const Table& table,
                                      const std::function<bool(const ColumnName&)>& fits);
ColumnName NameOfColumn(const Table& table, std::size_t column);

/// A sensor's own stamps come before a recorder's.
std::optional<std::size_t> FindTimeColumn(const Table& table);

/// The rows' times in seconds, with the nanoseconds of ROS if those have a column of their own.
/// `unit` and `setting` are as in ReadTimeColumn.
std::vector<double> ReadSeconds(const Table& table, std::size_t column, const std::string& unit,
                                const std::string& setting, TimeUnit* found_unit = nullptr);

/// Nothing if the cell is empty, or is beyond the row's end. Throws InputError if it is no number.
std::optional<double> CellOf(const TextRow& row, std::size_t column);

/// Throws InputError for a row with more cells than the header has names, since its columns have
/// shifted.
void RequireWidthOfHeader(const Table& table);

}  // namespace flowslam
