#include <fmt/format.h>

#include <array>

#include "html/html.h"

namespace flowslam {
namespace {

constexpr int kWidth = 560;
constexpr int kLeft = 56;
constexpr int kBottom = 38;
constexpr int kPadding = 10;
constexpr std::size_t kMaxDrawnPoints = 2500;

/// Maps values from `low` to `high` onto pixels from `start` to `end`.
struct Axis {
  double start;
  double end;
  double low = INFINITY;
  double high = -INFINITY;

  void Include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double PerPixel() const {
    return std::max(1.06 * (high - low), 1e-6 * (1 + std::abs(high))) / std::abs(end - start);
  }
  void SetPerPixel(double per_pixel) {
    const double middle = (low + high) / 2;
    high = middle + per_pixel * std::abs(end - start) / 2;
    low = 2 * middle - high;
  }
  double operator()(double value) const {
    return start + (value - low) / (high - low) * (end - start);
  }

  std::vector<double> Ticks() const {
    const double rough = (high - low) * 30 / std::abs(end - start);
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
    std::vector<double> ticks;
    for (auto i = std::llround(std::ceil(low / step)); static_cast<double>(i) * step <= high; ++i) {
      ticks.push_back(static_cast<double>(i) * step);
    }
    return ticks;
  }
};

std::string DrawAxes(const Chart& chart, const Axis& x, const Axis& y) {
  std::string svg;
  for (const double tick : x.Ticks()) {
    svg += fmt::format(
        R"(<path d="M{0:.1f} {1}V{2}" stroke="#e4e7ec"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4:.6g}</text>)",
        x(tick), y.start, y.end, y.start + 15, tick);
  }
  for (const double tick : y.Ticks()) {
    svg += fmt::format(
        R"(<path d="M{1} {0:.1f}H{2}" stroke="#e4e7ec"/><text x="{3}" y="{0:.1f}" dy="4" text-anchor="end">{4:.6g}</text>)",
        y(tick), x.start, x.end, x.start - 5, tick);
  }
  return svg +
         fmt::format(
             R"svg(<text x="{}" y="{}" text-anchor="middle">{}</text><text transform="translate(12 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
             (x.start + x.end) / 2, y.start + 32, EscapeHtml(chart.x_label), (y.start + y.end) / 2,
             EscapeHtml(chart.y_label));
}

std::string DrawSeries(const Series& series, const std::string& colour, const Axis& x,
                       const Axis& y) {
  std::string path;
  for (std::size_t i = 0; i < series.points.size();
       i += series.points.size() / kMaxDrawnPoints + 1) {
    path += fmt::format("{}{:.1f} {:.1f}{}", series.dots || i == 0 ? 'M' : 'L',
                        x(series.points[i].x), y(series.points[i].y), series.dots ? "h0" : "");
  }
  return fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round"/>)",
      path, colour, series.dots ? 6 : 1.6);
}

}  // namespace

std::string HtmlChart(const Chart& chart) {
  constexpr std::array kPalette{"#1668dc", "#e8590c", "#2b9a4b", "#9c36b5",
                                "#c9a400", "#0c9aa8", "#d6336c", "#7a5230"};
  const int height = chart.is_map ? 400 : 210;
  Axis x{kLeft, kWidth - kPadding};
  Axis y{static_cast<double>(height - kBottom), kPadding};
  for (const Series& series : chart.series) {
    for (const cv::Point2d& point : series.points) {
      x.Include(point.x);
      y.Include(point.y);
    }
  }
  if (!std::isfinite(x.high - x.low + y.high - y.low)) return "";
  const double shared = chart.is_map ? std::max(x.PerPixel(), y.PerPixel()) : 0;
  x.SetPerPixel(std::max(x.PerPixel(), shared));
  y.SetPerPixel(std::max(y.PerPixel(), shared));

  std::string svg = DrawAxes(chart, x, y);
  std::string legend;
  std::size_t next_colour = 0;
  for (const Series& series : chart.series) {
    const std::string colour =
        series.colour.empty() ? kPalette[next_colour++ % kPalette.size()] : series.colour;
    if (series.points.empty()) continue;
    svg += DrawSeries(series, colour, x, y);
    if (series.name.empty()) continue;
    legend += fmt::format(R"(<span><i style="background:{}"></i>{}</span> )", colour,
                          EscapeHtml(series.name));
  }
  return fmt::format(
      "<figure><figcaption>{}</figcaption><svg role=\"img\" viewBox=\"0 0 {} {}\">{}</svg><div "
      "class=\"legend\">{}</div></figure>\n",
      EscapeHtml(chart.title), kWidth, height, svg, legend);
}

}  // namespace flowslam
