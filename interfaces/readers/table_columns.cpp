#include "flowslam/table_columns.h"

#include <fmt/format.h>

#include <set>

#include "flowslam/error.h"

namespace flowslam {

std::string PlainName(std::string_view name) {
  std::string plain;
  for (const char letter : name) {
    if (letter >= 'A' && letter <= 'Z') plain += static_cast<char>(letter - 'A' + 'a');
    if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9')) plain += letter;
  }
  return plain;
}

bool NamesNanoseconds(const std::string& plain) {
  return plain == "nsec" || plain == "nsecs" || plain == "nanosec" ||
         plain.ends_with("stampnanosec");
}

bool NamesTime(const std::string& plain) {
  const std::set<std::string> short_names{"t", "ts", "tns", "tus", "tms", "sec", "secs", "seconds"};
  return !NamesNanoseconds(plain) &&
         (short_names.contains(plain) || plain.starts_with("time") || plain.ends_with("time") ||
          plain.find("stamp") != std::string::npos);
}

ColumnName NameOfColumn(const Table& table, std::size_t column) {
  const std::string name = column < table.header.size() ? table.header[column] : "";
  const std::size_t bracket = std::min(name.find_first_of("[("), name.size());
  std::string unit = name.substr(bracket);
  if (unit.find("°") != std::string::npos) unit.insert(0, "deg");
  return {PlainName(name.substr(0, bracket)), PlainName(unit)};
}

std::optional<std::size_t> FindColumn(const Table& table,
                                      const std::function<bool(const ColumnName&)>& fits) {
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    if (fits(NameOfColumn(table, column))) return column;
  }
  return {};
}

std::optional<std::size_t> FindTimeColumn(const Table& table) {
  const auto is_time = [](const ColumnName& name) { return NamesTime(name.bare); };
  const auto stamp = FindColumn(table, [&](const ColumnName& name) {
    return is_time(name) && name.bare.find("headerstamp") != std::string::npos;
  });
  return stamp ? stamp : FindColumn(table, is_time);
}

std::vector<double> ReadSeconds(const Table& table, std::size_t column, const std::string& unit,
                                const std::string& setting, TimeUnit* found_unit) {
  const auto fraction =
      FindColumn(table, [](const ColumnName& name) { return NamesNanoseconds(name.bare); });
  const bool is_split =
      fraction && NameOfColumn(table, column).bare.find("sec") != std::string::npos;
  const auto [times, found] = ReadTimeColumn(table, column, is_split ? "s" : unit, setting);
  if (found_unit != nullptr) *found_unit = found;
  std::vector<double> seconds;
  for (std::size_t row = 0; row < times.size(); ++row)
    seconds.push_back(static_cast<double>(times[row]) * 1e-9 +
                      (is_split ? 1e-9 * table.rows[row].Number(*fraction) : 0));
  return seconds;
}

std::optional<double> CellOf(const TextRow& row, std::size_t column) {
  if (column >= row.fields.size() || IsMissingValue(row.fields[column])) return {};
  return row.Number(column);
}

void RequireWidthOfHeader(const Table& table) {
  for (const TextRow& row : table.rows) {
    if (row.fields.size() <= table.header.size()) continue;
    throw InputError(fmt::format(
        "{}: the row has {} values, and the header {} names; name every column, and write numbers "
        "with a decimal point and no separator of thousands",
        row.where, row.fields.size(), table.header.size()));
  }
}

}  // namespace flowslam
