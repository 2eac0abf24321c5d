#include <fmt/ranges.h>

#include <cmath>

#include "study/results.h"
#include "text/escaping.h"

namespace flowslam {
namespace {

using Line = std::vector<std::string>;
/// The headings, then a line for each row.
using Lines = std::vector<Line>;

/// All that differs between the formats.
struct TableStyle {
  std::string (*escape)(std::string_view);
  std::string (*lay_out)(const Lines&);
  const char* plus_minus;
  const char* winner;     ///< The format of a winner's mean.
  const char* paragraph;  ///< The format of a sentence beside the tables.
  const char* item;       ///< The format of an item in a list.
};

/// Enough for three significant digits of `size`.
int DecimalsFor(double size) {
  if (size >= 10) return 1;
  return size == 0 ? 3 : std::clamp(2 - static_cast<int>(std::floor(std::log10(size))), 3, 7);
}

std::string FormatScore(const Statistic& statistic, const TableStyle& style) {
  const auto [count, mean, deviation] = statistic.moments;
  if (count == 0) return "-";
  const int decimals = DecimalsFor(std::abs(mean));
  std::string text = fmt::format("{:.{}f}", mean, decimals);
  if (statistic.wins) text = fmt::format(fmt::runtime(style.winner), text);
  return count > 1 ? fmt::format("{}{}{:.{}f}", text, style.plus_minus, deviation, decimals) : text;
}

std::string FormatDifference(const Statistic& statistic) {
  if (!statistic.from_baseline) return "-";
  const Difference& difference = *statistic.from_baseline;
  return fmt::format("{1:+.{0}f} ({2:+.{0}f}, {3:+.{0}f}){4}",
                     DecimalsFor(std::abs(statistic.moments.mean)), difference.mean, difference.low,
                     difference.high,
                     difference.IsBetter()  ? " better"
                     : difference.IsWorse() ? " worse"
                                            : "");
}

Line Headings(const StudyResults& results, const TableStyle& style) {
  Line headings{"Sequence", "Variant"};
  for (const std::string& metric : results.metrics) {
    headings.push_back(style.escape(MetricHeading(metric)));
  }
  return headings;
}

Lines ScoreLines(const StudyResults& results, const TableStyle& style) {
  Lines lines{Headings(results, style)};
  lines[0].insert(lines[0].end(), {"Aligned", "Failures"});
  for (const ResultRow& row : results.rows) {
    Line& line = lines.emplace_back(Line{style.escape(row.sequence), style.escape(row.variant)});
    for (const Statistic& statistic : row.statistics) line.push_back(FormatScore(statistic, style));
    line.insert(line.end(), {row.alignment.empty() ? "-" : style.escape(row.alignment),
                             fmt::format("{}/{}", row.failures.size(), row.runs)});
  }
  return lines;
}

/// Only the rows that have an interval.
Lines DifferenceLines(const StudyResults& results, const TableStyle& style) {
  Lines lines{Headings(results, style)};
  lines[0].emplace_back("Pairs");
  for (const ResultRow& row : results.rows) {
    Line line{style.escape(row.sequence), style.escape(row.variant)};
    std::vector<int> pairs;
    for (const Statistic& statistic : row.statistics) {
      line.push_back(FormatDifference(statistic));
      if (statistic.from_baseline) pairs.push_back(statistic.from_baseline->pairs);
    }
    if (pairs.empty()) continue;
    const auto [fewest, most] = std::ranges::minmax(pairs);
    line.push_back(fewest == most ? std::to_string(most) : fmt::format("{} to {}", fewest, most));
    lines.push_back(line);
  }
  return lines;
}

std::string Tables(const StudyResults& results, const TableStyle& style) {
  const auto say = [&](const char* format, const std::string& sentence) {
    return fmt::format(fmt::runtime(format), style.escape(sentence));
  };
  std::string text = style.lay_out(ScoreLines(results, style));
  text +=
      say(style.paragraph, "Each figure is the mean over the runs, with its standard deviation.");
  if (results.changes.empty()) return text;

  if (const Lines differences = DifferenceLines(results, style); differences.size() > 1) {
    text += say(style.paragraph,
                "A marked mean is a winner: the intervals show it to beat every other variant.");
    text += style.lay_out(differences);
    text += say(style.paragraph,
                fmt::format("Each figure is the difference from {}, paired by start, with its 95 % "
                            "confidence interval.",
                            results.baseline));
  } else {
    text += say(style.paragraph,
                "No winner is marked, since no two variants share two starts. For confidence "
                "intervals, give the study starts, as in starts: [0, 50, 100, 150].");
  }
  text += say(style.paragraph, fmt::format("Against {}:", results.baseline));
  for (const std::string& change : results.changes) text += say(style.item, change);
  return text;
}

std::string InColumns(const Lines& lines) {
  std::vector<std::size_t> widths(lines[0].size());
  for (const Line& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) widths[i] = std::max(widths[i], line[i].size());
  }
  std::string text = "\n";
  for (const Line& line : lines) {
    for (std::size_t i = 0; i + 1 < line.size(); ++i) {
      text += fmt::format("{:<{}}  ", line[i], widths[i]);
    }
    text += line.back() + '\n';
  }
  return text;
}

std::string InMarkdown(const Lines& lines) {
  const auto row = [](const Line& line) { return fmt::format("| {} |\n", fmt::join(line, " | ")); };
  std::string text = row(lines[0]) + row(Line(lines[0].size(), "---"));
  for (std::size_t i = 1; i < lines.size(); ++i) text += row(lines[i]);
  return text + '\n';
}

std::string InLatex(const Lines& lines) {
  std::string text =
      fmt::format("\n\\begin{{tabular}}{{ll{}}}\n", std::string(lines[0].size() - 2, 'r'));
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (i == 0 || lines[i][0] != lines[i - 1][0]) text += "\\hline\n";
    text += fmt::format("{} \\\\\n", fmt::join(lines[i], " & "));
  }
  return text + "\\hline\n\\end{tabular}\n";
}

std::string InHtml(const Lines& lines) {
  std::string text =
      fmt::format("<table>\n<tr><th>{}</th></tr>\n", fmt::join(lines[0], "</th><th>"));
  for (std::size_t i = 1; i < lines.size(); ++i) {
    text += fmt::format("<tr><td>{}</td></tr>\n", fmt::join(lines[i], "</td><td>"));
  }
  return text + "</table>\n";
}

}  // namespace

std::string TerminalTables(const StudyResults& results) {
  return Tables(results, {Printable, InColumns, " +- ", "{}*", "{}\n", "  {}\n"}).substr(1);
}

std::string MarkdownTables(const StudyResults& results) {
  return Tables(results, {EscapeMarkdown, InMarkdown, " ± ", "**{}**", "{}\n\n", "- {}\n"});
}

std::string HtmlTables(const StudyResults& results) {
  return Tables(results,
                {EscapeHtml, InHtml, " ± ", "<b>{}</b>", "<p>{}</p>\n", "<ul><li>{}</li></ul>\n"});
}

/// The sentences are comments, for the author to make a caption of.
std::string LatexTables(const StudyResults& results) {
  return Tables(results, {EscapeLatex, InLatex, " $\\pm$ ", "\\textbf{{{}}}", "% {}\n", "%   {}\n"})
      .substr(1);
}

/// The differences come last, since programs read the columns before them by their place.
std::string CsvTable(const StudyResults& results) {
  std::string text = "sequence,variant";
  for (const std::string& metric : results.metrics) {
    text += fmt::format(",{0}_mean,{0}_std,{0}_best", metric);
  }
  text += ",alignment,runs,failures";
  for (const std::string& metric : results.metrics) {
    text += fmt::format(",{0}_difference,{0}_low,{0}_high,{0}_pairs", metric);
  }
  for (const ResultRow& row : results.rows) {
    text += '\n' + EscapeCsv(row.sequence) + "," + EscapeCsv(row.variant);
    for (const Statistic& statistic : row.statistics) {
      const auto [count, mean, deviation] = statistic.moments;
      text += count == 0 ? ",,," : fmt::format(",{},{},{:d}", mean, deviation, statistic.wins);
    }
    text += fmt::format(",{},{},{}", EscapeCsv(row.alignment), row.runs, row.failures.size());
    for (const Statistic& statistic : row.statistics) {
      const auto& difference = statistic.from_baseline;
      text += difference ? fmt::format(",{},{},{},{}", difference->mean, difference->low,
                                       difference->high, difference->pairs)
                         : ",,,,";
    }
  }
  return text + '\n';
}

}  // namespace flowslam
