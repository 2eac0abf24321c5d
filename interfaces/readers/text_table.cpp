#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/predicate.hpp>
#include <charconv>
#include <cmath>

#include "flowslam/error.h"
#include "flowslam/text.h"

namespace flowslam {
namespace {

// These bound the memory that a file of very short rows or fields can take.
constexpr std::size_t kMaxRows = 2'000'000;
constexpr std::size_t kMaxFields = 20'000'000;
constexpr std::size_t kMaxLineBytes = 65'536;
constexpr std::size_t kMaxHeaderRows = 5;

std::vector<std::string> SplitAt(std::string_view line, std::string_view separators) {
  std::vector<std::string> fields;
  for (std::size_t start = line.find_first_not_of(separators); start != std::string_view::npos;) {
    const std::size_t end = std::min(line.find_first_of(separators, start), line.size());
    fields.emplace_back(line.substr(start, end - start));
    start = line.find_first_not_of(separators, end);
  }
  return fields;
}

/// A comma separates fields, unless something else does and it stands alone between digits, as in
/// "0,5 1,25". Such a field stays whole, so that reading it as a number names the decimal comma.
bool HasDecimalCommas(const std::vector<std::string>& words) {
  const auto has_decimal_comma = [](std::string word) {
    const std::size_t comma = word.find(',');
    if (comma == std::string::npos || comma + 1 == word.size()) return false;
    word[comma] = '.';
    return ParseNumber(word).has_value();
  };
  return words.size() > 1 && std::any_of(words.begin(), words.end(), has_decimal_comma);
}

/// An empty cell stays, so that the later ones keep their columns, unless the line ends with it.
std::vector<std::string> SplitFields(std::string_view line) {
  if (SplitAt(line, " \t") == std::vector<std::string>{"\"\""}) return {""};
  const char* cell_ends = HasDecimalCommas(SplitAt(line, " \t;|\"[]")) ? ";" : ";,";
  std::vector<std::string> fields;
  for (std::size_t start = 0; start < line.size();) {
    const std::size_t end = std::min(line.find_first_of(cell_ends, start), line.size());
    std::vector<std::string> words = SplitAt(line.substr(start, end - start), " \t|\"[]");
    if (words.empty()) words.emplace_back();
    std::move(words.begin(), words.end(), std::back_inserter(fields));
    start = end + 1;
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

bool StartsWithSpreadsheetError(std::string_view text) {
  const std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::any_of(errors.begin(), errors.end(),
                     [&](const char* error) { return text.starts_with(error); });
}

std::string_view WithoutComment(std::string_view line) {
  std::size_t hash = line.find('#');
  while (hash != std::string_view::npos && StartsWithSpreadsheetError(line.substr(hash))) {
    hash = line.find('#', hash + 1);
  }
  return line.substr(0, hash);
}

bool StartsLikeNumber(const std::string& field) {
  const std::size_t digit = field.find_first_not_of("+-.");
  return digit != std::string::npos && field[digit] >= '0' && field[digit] <= '9';
}

/// Whether a row has numbers in all the places, counted from its end, in which `model` has them.
/// The first of them may have a word stuck to it.
bool IsShapedLike(const TextRow& row, const TextRow& model) {
  if (row.fields.size() < model.fields.size()) return false;
  const std::size_t words_before = row.fields.size() - model.fields.size();
  int places = 0;
  for (std::size_t i = 0; i < model.fields.size(); ++i) {
    if (!ParseNumber(model.fields[i])) continue;
    const std::string& field = row.fields[words_before + i];
    const bool has_digit = field.find_first_of("0123456789") != std::string::npos;
    if (places++ == 0 ? !has_digit : !ParseNumber(field)) return false;
  }
  return places >= 2;
}

/// A row of values, some of which may be missing or follow a word, and not one of names.
bool HoldsValues(const TextRow& row, const TextRow& model) {
  const auto first = std::find_if_not(row.fields.begin(), row.fields.end(), IsMissingValue);
  return first == row.fields.end() || StartsLikeNumber(*first) || IsShapedLike(row, model);
}

}  // namespace

bool IsMissingValue(const std::string& field) {
  const std::array marks{"", "nan", "-nan", "inf", "-inf", "n/a", "na", "null", "none"};
  return StartsWithSpreadsheetError(field) ||
         std::any_of(marks.begin(), marks.end(), [&](const char* mark) {
           return boost::iequals(field, mark, std::locale::classic());
         });
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

double TextRow::Number(std::size_t column) const {
  if (column >= fields.size()) {
    throw InputError(fmt::format("{}: the row ends after {} values; complete or remove it", where,
                                 fields.size()));
  }
  if (const auto value = ParseNumber(fields[column])) return *value;
  if (IsMissingValue(fields[column])) {
    throw InputError(
        fmt::format("{}: value {} is missing, since '{:.40}' is not a finite number; fill it in",
                    where, column + 1, fields[column]));
  }
  const bool comma = fields[column].find(',') != std::string::npos;
  throw InputError(fmt::format(
      "{}: '{:.40}' {}", where, fields[column],
      comma ? "seems to have a decimal comma; save the file with decimal points"
            : "is not a finite number; correct it, or start the line with # if it is a comment"));
}

std::vector<double> TextRow::Numbers(std::size_t first_column) const {
  std::vector<double> numbers;
  for (std::size_t i = first_column; i < fields.size(); ++i) numbers.push_back(Number(i));
  return numbers;
}

std::vector<TextRow> SplitRows(std::string_view text, const std::string& source) {
  std::vector<TextRow> rows;
  std::size_t field_count = 0;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (line.size() > kMaxLineBytes || rows.size() >= kMaxRows || field_count > kMaxFields) {
      throw InputError(fmt::format(
          "{}:{}: over the limit of {} bytes a line, {} rows or {} values; shorten the file",
          source, number, kMaxLineBytes, kMaxRows, kMaxFields));
    }
    std::vector<std::string> fields = SplitFields(WithoutComment(line));
    field_count += fields.size();
    if (!fields.empty()) rows.push_back({fmt::format("{}:{}", source, number), std::move(fields)});
  }
  return rows;
}

std::vector<TextRow> SplitTable(std::string_view text, const std::string& source) {
  std::vector<TextRow> rows = SplitRows(text, source);
  const auto last_header = rows.begin() + static_cast<int>(std::min(rows.size(), kMaxHeaderRows));
  const auto holds_values = [&](const TextRow& row) {
    return HoldsValues(row, last_header == rows.end() ? rows.back() : *last_header);
  };
  rows.erase(rows.begin(), std::find_if(rows.begin(), last_header, holds_values));
  return rows;
}

std::vector<TextRow> ReadTable(const std::filesystem::path& file) {
  return SplitTable(ReadText(file), file.string());
}

}  // namespace flowslam
