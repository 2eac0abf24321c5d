#include <flowslam/scale_estimator.h>
#include <flowslam/statistics.h>

/// Takes the points straight ahead and below the camera for a level road.
class MyScale : public flowslam::ScaleEstimator {
 public:
  struct Options {
    double camera_height_m = 1.66;

    void Declare(flowslam::ParameterList& list) {
      list.Add("camera_height_m", camera_height_m, {0.01, 100}, "Above the road");
    }
  };

  explicit MyScale(Options options) : options_(options) {}

  flowslam::ScaleResult Estimate(const flowslam::ScaleRequest& request) override {
    const flowslam::DepthMap& depth = request.unit_depth;
    std::vector<double> heights;
    for (int row = depth.grid.rows * 2 / 3; row < depth.grid.rows; ++row) {
      for (int col = 0; col < depth.grid.cols; ++col) {
        if (!depth.Within(col, row, 0.1F)) continue;
        const Eigen::Vector3d point = depth.Point(request.camera, col, row);
        if (std::abs(point.x()) < point.y()) heights.push_back(point.y());
      }
    }
    flowslam::ScaleResult result;
    if (heights.size() < 10) return result;  // With no estimate, the core keeps the speed.
    result.estimate = {options_.camera_height_m / flowslam::Median(heights), 0.05 * 0.05};
    result.source = "median-height";
    result.metric = true;
    return result;
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MyScale, "my-scale", "0.1", "Scale from the median height above the road")
