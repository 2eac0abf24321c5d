#include "times/times_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "flowslam/error.h"

namespace flowslam {
namespace {

/// NaN where a field is no number.
std::vector<double> ValuesIn(const Table& table, std::size_t column) {
  std::vector<double> values;
  values.reserve(table.rows.size());
  for (const TextRow& row : table.rows) {
    values.push_back(ParseNumber(row.fields[column]).value_or(NAN));
  }
  return values;
}

bool CountsUp(const std::vector<double>& values) {
  return std::adjacent_find(values.begin(), values.end(), [](double value, double next) {
           return next != value + 1;
         }) == values.end();
}

}  // namespace

std::size_t ColumnOfTimes(const Table& table) {
  if (table.rows.empty()) return 0;
  const std::size_t width = table.rows[0].fields.size();
  const auto named =
      std::find_if(table.header.begin(), table.header.end(), [](const std::string& name) {
        return name.starts_with("time") || name.find("stamp") != std::string::npos;
      });
  const bool has_name = table.header.size() == width && named != table.header.end();
  for (const TextRow& row : table.rows) {
    // With no header, "0,1" may be a frame and its time, or a tenth of a second.
    const bool decimal_comma =
        table.has_commas && width == 2 && ParseNumber(row.fields[0] + '.' + row.fields.back());
    if (row.fields.size() == width && (has_name || (width <= 3 && !decimal_comma))) continue;
    throw InputError(fmt::format(
        "{}: {} values in a row; give one time a row, with a decimal point and not a decimal "
        "comma, or rows of `id time [exposure]`, or a header that names the column `time`",
        row.where, row.fields.size()));
  }
  if (has_name) return named - table.header.begin();
  if (width == 1) return 0;

  const std::vector<double> first = ValuesIn(table, 0);
  const std::vector<double> second = ValuesIn(table, 1);
  const bool first_is_id =
      std::all_of(first.begin(), first.end(), [](double id) { return id == std::floor(id); });
  const bool second_advances =
      std::is_sorted(second.begin(), second.end()) && second.back() > second.front();
  if (CountsUp(first) && !std::isnan(second[0])) return 1;
  return first_is_id && second_advances && !CountsUp(second) ? 1 : 0;
}

Table RowsOfNumberedFiles(Table table, const std::vector<std::filesystem::path>& files) {
  if (table.rows.size() == files.size()) return table;
  std::vector<TextRow> rows;
  for (const std::filesystem::path& file : files) {
    const double number = ParseNumber(file.stem().string()).value_or(-1);
    if (number < 0 || number >= static_cast<double>(table.rows.size())) {
      throw InputError(
          fmt::format("{} has {} times for {} files, and none for {}; restore it, or remove it",
                      table.source, table.rows.size(), files.size(), file.filename().string()));
    }
    rows.push_back(table.rows[static_cast<std::size_t>(number)]);
  }
  table.rows = std::move(rows);
  return table;
}

}  // namespace flowslam
