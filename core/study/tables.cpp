#include <fmt/format.h>

#include <cmath>

#include "core/output/escaping.h"
#include "core/study/results.h"

namespace flowslam {
namespace {

using Line = std::vector<std::string>;

struct TableStyle {
  std::string (*escape)(std::string_view);
  const char* plus_minus;
  const char* before_best;
  const char* after_best;
};

std::string FormatStatistic(const Statistic& statistic, const TableStyle& style) {
  if (statistic.count == 0) return "-";
  const double size = std::abs(statistic.mean);
  const int decimals = size < 0.1 ? 4 : size < 10 ? 3 : 1;
  std::string text = fmt::format("{:.{}f}", statistic.mean, decimals);
  if (statistic.best) text = style.before_best + text + style.after_best;
  return statistic.count > 1
             ? fmt::format("{}{}{:.{}f}", text, style.plus_minus, statistic.spread, decimals)
             : text;
}

/// The headings, then a line for each row.
std::vector<Line> Lines(const StudyResults& results, const TableStyle& style) {
  std::vector<Line> lines{{"Sequence", "Variant"}};
  for (const std::string& metric : results.metrics) {
    lines[0].push_back(style.escape(MetricHeading(metric)));
  }
  lines[0].insert(lines[0].end(), {"Aligned", "Failures"});
  for (const ResultRow& row : results.rows) {
    Line& line = lines.emplace_back(Line{style.escape(row.sequence), style.escape(row.variant)});
    for (const Statistic& statistic : row.statistics) {
      line.push_back(FormatStatistic(statistic, style));
    }
    line.insert(line.end(), {row.alignment.empty() ? "-" : style.escape(row.alignment),
                             fmt::format("{}/{}", row.failures.size(), row.runs)});
  }
  return lines;
}

}  // namespace

std::string TerminalTable(const StudyResults& results) {
  const std::vector<Line> lines = Lines(results, {Printable, " +- ", "", "*"});
  std::vector<std::size_t> widths(lines[0].size());
  for (const Line& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) widths[i] = std::max(widths[i], line[i].size());
  }
  std::string text;
  for (const Line& line : lines) {
    for (std::size_t i = 0; i + 1 < line.size(); ++i) {
      text += fmt::format("{:<{}}  ", line[i], widths[i]);
    }
    text += line.back() + '\n';
  }
  return text + "Mean +- standard deviation over the seeds; * is the best on its sequence.\n";
}

std::string CsvTable(const StudyResults& results) {
  std::string text = "sequence,variant";
  for (const std::string& metric : results.metrics) {
    text += fmt::format(",{0}_mean,{0}_std,{0}_best", metric);
  }
  text += ",alignment,runs,failures\n";
  for (const ResultRow& row : results.rows) {
    text += EscapeCsv(row.sequence) + "," + EscapeCsv(row.variant);
    for (const Statistic& statistic : row.statistics) {
      text += statistic.count == 0
                  ? ",,,"
                  : fmt::format(",{},{},{:d}", statistic.mean, statistic.spread, statistic.best);
    }
    text += fmt::format(",{},{},{}\n", EscapeCsv(row.alignment), row.runs, row.failures.size());
  }
  return text;
}

std::string MarkdownTable(const StudyResults& results) {
  std::vector<Line> lines = Lines(results, {EscapeMarkdown, " ± ", "**", "**"});
  lines.insert(lines.begin() + 1, Line(lines[0].size(), "---"));
  std::string text;
  for (const Line& line : lines) text += fmt::format("| {} |\n", fmt::join(line, " | "));
  return text;
}

std::string LatexTable(const StudyResults& results) {
  const std::vector<Line> lines = Lines(results, {EscapeLatex, " $\\pm$ ", "\\textbf{", "}"});
  std::string text =
      fmt::format("\\begin{{tabular}}{{ll{}}}\n", std::string(lines[0].size() - 2, 'r'));
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (i == 0 || lines[i][0] != lines[i - 1][0]) text += "\\hline\n";
    text += fmt::format("{} \\\\\n", fmt::join(lines[i], " & "));
  }
  return text + "\\hline\n\\end{tabular}\n";
}

std::string HtmlTable(const StudyResults& results) {
  const std::vector<Line> lines = Lines(results, {EscapeHtml, " ± ", "<b>", "</b>"});
  std::string text =
      fmt::format("<table>\n<tr><th>{}</th></tr>\n", fmt::join(lines[0], "</th><th>"));
  for (std::size_t i = 1; i < lines.size(); ++i) {
    text += fmt::format("<tr><td>{}</td></tr>\n", fmt::join(lines[i], "</td><td>"));
  }
  return text + "</table>\n";
}

}  // namespace flowslam
