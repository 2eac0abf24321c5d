// The parts of a report: one HTML file with no links to other files.
#pragma once

#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "text/escaping.h"

namespace flowslam {

/// `body` is HTML, and `title` is text.
std::string HtmlPage(const std::string& title, const std::string& body);

std::string Base64(std::string_view bytes);

std::string HtmlImage(const cv::Mat& picture, const std::string& description);

inline constexpr const char* kTruthColour = "#8a93a3";

struct Series {
  std::string name;  ///< Empty to leave it out of the legend.
  std::vector<cv::Point2d> points;
  std::string colour;  ///< Empty for the next of the palette.
  bool dots = false;
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  bool is_map = false;  ///< Taller, and with one scale on both axes.
};

/// A figure with an inline SVG and a legend.
std::string HtmlChart(const Chart& chart);

}  // namespace flowslam
