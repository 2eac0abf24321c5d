#include <fmt/format.h>

#include "flowslam/depth_source.h"
#include "flowslam/statistics.h"

namespace flowslam {

/// A camera that measures depth. Its deviation at the distance z is noise_share z + noise_m z^2.
class DepthSensor : public DepthSource {
 public:
  struct Options {
    double noise_m = 0.002;
    double noise_share = 0.003;
    double scale_sigma = 0.01;
    double min_depth_m = 0.1;
    double max_depth_m = 80;

    void Declare(ParameterList& list) {
      list.Add("noise_m", noise_m, {0, 1},
               "The deviation of a depth of 1 m, for the part that grows with the depth's square");
      list.Add("noise_share", noise_share, {1e-5, 1},
               "The part of the deviation that is a share of the depth");
      list.Add("scale_sigma", scale_sigma, {1e-5, 1},
               "The share by which one whole image may be too near or too far");
      list.Add("min_depth_m", min_depth_m, {1e-6, 1e6}, "A depth under this is a hole");
      list.Add("max_depth_m", max_depth_m, {1e-6, 1e6}, "A depth over this is a hole");
    }
  };

  explicit DepthSensor(const Options& options) : options_(options) {}

  bool UsesDepthImages() const override { return true; }

  DepthResult Estimate(const DepthRequest& request) override {
    const cv::Mat1f& depth_m = request.readings.depth_m;
    if (depth_m.empty()) return {};
    if (std::string doubt = DoubtOfUnit(SampleOnGrid(depth_m, request.grid)); !doubt.empty())
      return {.doubt = doubt};
    DepthMap depth = DepthMap::Unknown(request.grid);
    for (int row = 0; row < depth.grid.rows; ++row) {
      for (int col = 0; col < depth.grid.cols; ++col) {
        const cv::Point pixel = depth.grid.Point(col, row);
        const double inverse_depth = InverseDepthAt(depth_m, pixel);
        if (inverse_depth == 0) continue;
        const double sigma = options_.noise_m + options_.noise_share * inverse_depth;
        depth.inverse_depth(row, col) = static_cast<float>(inverse_depth);
        depth.variance(row, col) =
            static_cast<float>(sigma * sigma + std::pow(Bend(depth_m, pixel), 2));
      }
    }
    return {.depth = depth, .scale_sigma = options_.scale_sigma};
  }

 private:
  bool IsInRange(double depth_m) const {
    return depth_m >= options_.min_depth_m && depth_m <= options_.max_depth_m;
  }

  /// 0 in a hole, and beyond the image.
  double InverseDepthAt(const cv::Mat1f& depth_m, cv::Point pixel) const {
    return cv::Rect({}, depth_m.size()).contains(pixel) && IsInRange(depth_m(pixel))
               ? 1 / depth_m(pixel)
               : 0;
  }

  /// How far a pixel's inverse depth is from the plane of its surroundings. A node takes one pixel
  /// and no mean, but beside an edge the flow may follow the other side, so this counts as noise.
  double Bend(const cv::Mat1f& depth_m, cv::Point pixel) const {
    constexpr int kReachPx = 3;
    const double middle = InverseDepthAt(depth_m, pixel);
    double bend = 0;
    for (const cv::Point step : {cv::Point(kReachPx, 0), {0, kReachPx}}) {
      const double before = InverseDepthAt(depth_m, pixel - step);
      const double after = InverseDepthAt(depth_m, pixel + step);
      if (before > 0 && after > 0) bend = std::max(bend, std::abs((before + after) / 2 - middle));
    }
    return bend;
  }

  std::string DoubtOfUnit(const cv::Mat1f& depth_m) const {
    std::vector<double> depths;
    std::ranges::copy_if(depth_m, std::back_inserter(depths),
                         [](float depth) { return depth > 0 && std::isfinite(depth); });
    if (depths.empty()) return "its images are all holes; check that they hold depth";
    const double typical = Median(std::move(depths));
    if (IsInRange(typical)) return "";
    return fmt::format(
        "its typical value is {:.3g} m, beyond the sensor's range of {:g} to {:g} m; give the "
        "length "
        "of one step in its images with --depth-unit, or set depth.min_depth_m and "
        "depth.max_depth_m",
        typical, options_.min_depth_m, options_.max_depth_m);
  }

  const Options options_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::DepthSensor, "sensor", "1.0", "Metres from a depth camera's images")
