// The one reader of text files, so that all of them tolerate the same things.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace flowslam {

inline constexpr std::size_t kMaxTableBytes = std::size_t{256} << 20;

/// UTF-8 with "\n" line ends and plain spaces, from UTF-8, UTF-16 or UTF-32 with any line ends.
std::string DecodeText(std::string_view bytes);

/// Reads and decodes a file. Throws InputError if it cannot, or if it exceeds `max_bytes`.
std::string ReadText(const std::filesystem::path& file, std::size_t max_bytes = kMaxTableBytes);

/// A finite number with a decimal point, whatever the locale.
std::optional<double> ParseNumber(std::string_view text);

/// Whether a field is empty, or what programs write for no value, such as NaN or #N/A.
bool IsMissingValue(const std::string& field);

/// A line of a table, split at spaces, tabs, commas or semicolons. An empty cell is an empty field.
struct TextRow {
  std::string where;  ///< "file:line"
  std::vector<std::string> fields;

  /// Throws InputError unless the field is a finite number.
  double Number(std::size_t column) const;
  std::vector<double> Numbers(std::size_t first_column = 0) const;
};

/// The rows of decoded text, without blank lines and # comments. `source` names it in errors.
std::vector<TextRow> SplitRows(std::string_view text, const std::string& source);

/// The same, without the title and header lines above the first row of values.
std::vector<TextRow> SplitTable(std::string_view text, const std::string& source);
std::vector<TextRow> ReadTable(const std::filesystem::path& file);

}  // namespace flowslam
