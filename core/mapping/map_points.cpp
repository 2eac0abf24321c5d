#include "core/mapping/map_points.h"

#include <random>

namespace flowslam {

std::vector<MapPoint> SampleMapPoints(const Frame& frame, const DepthMap& depth,
                                      const Camera& camera, const OutputOptions& options) {
  std::vector<cv::Point> nodes;
  for (int row = 0; row < depth.grid.rows; ++row) {
    for (int col = 0; col < depth.grid.cols; ++col) {
      if (depth.Within(col, row, static_cast<float>(options.map_max_sigma))) {
        nodes.emplace_back(col, row);
      }
    }
  }
  std::minstd_rand random(frame.index + 1);
  std::vector<MapPoint> points(std::min<std::size_t>(nodes.size(), options.map_points));
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::swap(nodes[i], nodes[i + random() % (nodes.size() - i)]);
    const cv::Point pixel = depth.grid.Point(nodes[i].x, nodes[i].y);
    const cv::Vec3b colour =
        frame.colour.empty() ? cv::Vec3b::all(frame.grey(pixel)) : frame.colour(pixel);
    points[i] = {depth.Point(camera, nodes[i].x, nodes[i].y).cast<float>(),
                 {colour[2], colour[1], colour[0]}};
  }
  return points;
}

}  // namespace flowslam
