#include "model/depth_view.h"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/image_size.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

// A depth is stored as kCodeOfOne + kCodesPerLog * ln(depth). The code 0 is an unknown one.
constexpr float kCodeOfOne = 32768;
constexpr float kCodesPerLog = 1000;

constexpr int kColourJpegQuality = 85;

cv::Mat1b Encode(const char* extension, const cv::Mat& image,
                 const std::vector<int>& settings = {}) {
  std::vector<std::uint8_t> bytes;
  cv::imencode(extension, image, bytes, settings);
  return cv::Mat1b(bytes, /*copyData=*/true);
}

cv::Mat Decode(const cv::Mat1b& bytes, const Grid& grid, int type) {
  const cv::Mat image =
      DecodeImageOfSize({bytes.data, bytes.total()}, grid.Size(), cv::IMREAD_UNCHANGED);
  return image.type() == type ? image : cv::Mat();
}

ushort CodeOf(double depth) {
  return cv::saturate_cast<ushort>(kCodeOfOne + kCodesPerLog * std::log(depth));
}

/// Between four nodes of one surface, or else at the nearest. 0 outside the grid.
double InverseDepthAt(const cv::Mat1f& inverse_depth, const Eigen::Vector2d& at) {
  constexpr float kLeastRatio = 0.85F;
  const cv::Rect whole({}, inverse_depth.size());
  const cv::Point nearest(cvRound(at.x()), cvRound(at.y()));
  if (!whole.contains(nearest)) return 0;
  const cv::Rect cell(cvFloor(at.x()), cvFloor(at.y()), 2, 2);
  if ((cell & whole) != cell) return inverse_depth(nearest);
  const std::array corners{inverse_depth(cell.y, cell.x), inverse_depth(cell.y, cell.x + 1),
                           inverse_depth(cell.y + 1, cell.x),
                           inverse_depth(cell.y + 1, cell.x + 1)};
  if (std::ranges::min(corners) <= kLeastRatio * std::ranges::max(corners))
    return inverse_depth(nearest);
  return std::lerp(std::lerp(corners[0], corners[1], at.x() - cell.x),
                   std::lerp(corners[2], corners[3], at.x() - cell.x), at.y() - cell.y);
}

/// The mean colour of each node's cell.
cv::Mat3b CellColours(const Frame& frame, const Grid& grid) {
  const cv::Mat image = frame.colour.empty() ? cv::Mat(frame.grey) : cv::Mat(frame.colour);
  cv::Mat cells;
  cv::resize(image(cv::Rect({}, grid.Size() * grid.stride_px)), cells, grid.Size(), 0, 0,
             cv::INTER_AREA);
  if (cells.channels() == 1) cv::cvtColor(cells, cells, cv::COLOR_GRAY2BGR);
  return cells;
}

}  // namespace

cv::Mat1f DepthView::InverseDepth() const {
  const cv::Mat1w codes = Decode(depth_png, grid, CV_16UC1);
  cv::Mat1f inverse_depth(codes.size());
  std::transform(codes.begin(), codes.end(), inverse_depth.begin(), [](float code) {
    return code == 0 ? 0 : std::exp((kCodeOfOne - code) / kCodesPerLog);
  });
  return inverse_depth;
}

cv::Mat3b DepthView::Colour() const { return Decode(colour_jpeg, grid, CV_8UC3); }

std::optional<DepthView> PackDepthView(int node, const DenseMatches& matches, const DepthMap& depth,
                                       double max_sigma) {
  if (matches.valid.empty() || depth.Empty()) return {};
  const Grid& grid = depth.grid;
  cv::Mat1w codes(grid.Size(), 0);
  std::vector<double> depths;
  for (int row = 0; row < grid.rows; ++row) {
    for (int col = 0; col < grid.cols; ++col) {
      if (matches.valid(row, col) == 0 || !depth.Within(col, row, static_cast<float>(max_sigma))) {
        continue;
      }
      depths.push_back(1 / depth.inverse_depth(row, col));
      codes(row, col) = CodeOf(depths.back());
    }
  }
  if (depths.empty()) return {};
  return DepthView{node, grid, Encode(".png", codes),
                   Encode(".jpg", CellColours(matches.reference, grid),
                          {cv::IMWRITE_JPEG_QUALITY, kColourJpegQuality}),
                   Median(std::move(depths))};
}

DepthView RefinedView(DepthView view, const DepthCorrection& correction, const LensEstimate& lens,
                      const MotionPerFrame& velocity) {
  if (correction.gain == 0 && correction.plane.isZero(0) && lens.readout == 0) return view;
  const cv::Mat1f live = view.InverseDepth();
  cv::Mat1w codes(live.size(), 0);
  for (int row = 0; row < codes.rows; ++row) {
    for (int col = 0; col < codes.cols; ++col) {
      const Eigen::Vector2d pixel = view.grid.Pixel(col, row);
      const double frames = lens.readout * lens.RowTime(pixel.y());
      // Where a point was seen depends on its depth, so the second pass goes by the first's.
      const Eigen::Vector3d ray = lens.camera.Ray(pixel);
      double inverse_depth = 0;
      for (int pass = 0; pass < 2; ++pass) {
        const Eigen::Vector3d moved =
            ray + frames * (velocity.turn.cross(ray) - inverse_depth * velocity.travel);
        const double seen = InverseDepthAt(live, view.grid.Node(lens.camera.Project(moved)));
        inverse_depth =
            seen > 0 ? (1 + correction.gain) * seen * moved.z() + correction.plane.dot(moved) : 0;
      }
      if (inverse_depth > 0) codes(row, col) = CodeOf(1 / inverse_depth);
    }
  }
  view.depth_png = Encode(".png", codes);
  return view;
}

}  // namespace flowslam
