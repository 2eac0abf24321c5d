#include "flowslam/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/trim.hpp>

namespace flowslam {
namespace {

std::size_t LineNumber(const TextRow& row) {
  return std::stoul(row.where.substr(row.where.rfind(':') + 1));
}

std::string_view TakeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// The names in a line. What stands in brackets is a unit, and belongs to the name before it.
std::vector<std::string> ColumnNames(std::string_view line, std::string_view separators) {
  std::vector<std::string> names(1);
  int depth = 0;
  for (const char letter : line) {
    const bool opens = letter == '[' || letter == '(';
    if (opens && names.size() > 1 && names.back().empty()) names.pop_back();
    depth += static_cast<int>(opens) - static_cast<int>(letter == ']' || letter == ')');
    if (depth > 0 || separators.find(letter) == std::string_view::npos) {
      names.back() += letter;
    } else if (!names.back().empty() || separators.find(' ') == std::string_view::npos) {
      names.emplace_back();
    }
  }
  for (std::string& name : names) {
    boost::trim_if(name, boost::is_any_of(" \t\"'#%"));
    boost::to_lower(name, std::locale::classic());
  }
  // A label such as "# Format:" names no column.
  const auto label = std::find_if(names.rbegin(), names.rend(),
                                  [](const std::string& name) { return name.ends_with(':'); });
  names.erase(names.begin(), label.base());
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

/// Loggers often write the units in a row of their own, under the names. Returns whether it is one.
bool AddUnits(std::vector<std::string> cells, std::vector<std::string>& header) {
  constexpr std::array kPlainUnits{"",   "-", "s",   "sec", "ms",  "us", "ns", "m",
                                   "ft", "°", "deg", "rad", "dps", "g",  "mg"};
  for (std::string& cell : cells) {
    boost::trim_if(cell, boost::is_any_of("[]()"));
    if (cell.find('/') == std::string::npos && std::ranges::count(kPlainUnits, cell) == 0)
      return false;
  }
  for (std::size_t i = 0; i < std::min(cells.size(), header.size()); ++i) {
    if (!cells[i].empty() && cells[i] != "-" && header[i].find_first_of("[(") == std::string::npos)
      header[i] += " [" + cells[i] + "]";
  }
  return true;
}

/// Of the lines above the values, the last that names as many columns as there are, or else the
/// last that says anything.
std::vector<std::string> FindHeader(std::string_view above, const Table& table) {
  const std::size_t columns = table.rows[0].fields.size();
  std::vector<std::string> header;
  while (!above.empty()) {
    std::string_view line = TakeLine(above);
    line.remove_prefix(std::min(line.find_first_not_of("#% \t"), line.size()));
    const bool has_commas = table.has_commas && line.find_first_of(",;") != std::string_view::npos;
    std::vector<std::string> names = ColumnNames(line, columns == 1 ? ""
                                                       : has_commas ? ",;"
                                                                    : " \t,;|");
    if (columns > 1 && names.size() > 1 && header.size() == columns && AddUnits(names, header))
      continue;
    if (names.size() == columns || (!names.empty() && header.size() != columns)) {
      header = std::move(names);
    }
  }
  return header;
}

void JoinDateAndClock(TextRow& row) {
  std::vector<std::string>& fields = row.fields;
  for (std::size_t i = 0; i + 1 < fields.size(); ++i) {
    if (fields[i].size() == 10 && fields[i][4] == '-' && fields[i][7] == '-' &&
        fields[i + 1].find(':') == 2) {
      fields[i] += 'T' + fields[i + 1];
      fields.erase(fields.begin() + static_cast<std::ptrdiff_t>(i) + 1);
      return;
    }
  }
}

/// The first blank line that follows a value or a one-word header, and that a value follows. There
/// is none in a text that has a blank line after every value.
std::string FindBlankLine(std::string_view text, const Table& table) {
  std::size_t first = 0;
  std::size_t count = 0;
  bool follows_cell = false;
  const std::size_t start = LineNumber(table.rows.front());
  const std::size_t end = LineNumber(table.rows.back());
  for (std::size_t number = 1; number < end; ++number) {
    const std::string line = boost::trim_copy(std::string(TakeLine(text)), std::locale::classic());
    if (line.empty() && (follows_cell || number > start)) {
      if (first == 0) first = number;
      count += static_cast<std::size_t>(number > start);
    }
    follows_cell = !line.empty() && line.find_first_of("# ") == std::string::npos;
  }
  const bool double_spaced = count > 1 && count + 1 == table.rows.size();
  return first == 0 || double_spaced ? "" : fmt::format("{}:{}", table.source, first);
}

}  // namespace

Table ParseTable(std::string_view text, const std::string& source) {
  Table table{.source = source, .rows = SplitTable(text, source)};
  if (table.rows.empty()) return table;
  for (TextRow& row : table.rows) JoinDateAndClock(row);

  std::string_view rest = text;
  for (std::size_t above = LineNumber(table.rows[0]) - 1; above > 0; --above) TakeLine(rest);
  const std::string_view above = text.substr(0, text.size() - rest.size());
  const std::string_view first = TakeLine(rest);
  table.has_commas = first.substr(0, first.find('#')).find_first_of(",;") != std::string_view::npos;
  table.header = FindHeader(above, table);
  if (table.rows[0].fields.size() == 1) table.blank_line = FindBlankLine(text, table);
  return table;
}

}  // namespace flowslam
