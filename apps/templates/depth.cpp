#include <flowslam/depth_source.h>

/// Takes the lane just ahead of a level camera for a flat road.
class MyDepth : public flowslam::DepthSource {
 public:
  struct Options {
    double camera_height_m = 1.66;

    void Declare(flowslam::ParameterList& list) {
      list.Add("camera_height_m", camera_height_m, {0.01, 100}, "Above the road");
    }
  };

  explicit MyDepth(Options options) : options_(options) {}

  flowslam::DepthResult Estimate(const flowslam::DepthRequest& request) override {
    constexpr double kPitchSigmaRad = 0.02;
    flowslam::DepthMap depth = flowslam::DepthMap::Unknown(request.grid);
    for (int row = 0; row < depth.grid.rows; ++row) {
      for (int col = 0; col < depth.grid.cols; ++col) {
        const Eigen::Vector3d ray = request.camera.Ray(depth.grid.Pixel(col, row));
        if (ray.y() < 0.15 || std::abs(ray.x()) > ray.y()) continue;
        depth.inverse_depth(row, col) = static_cast<float>(ray.y() / options_.camera_height_m);
        depth.variance(row, col) =
            static_cast<float>(std::pow(kPitchSigmaRad / options_.camera_height_m, 2));
      }
    }
    // A network would say kUpToScale or kUpToScaleAndShift, and be fitted to the map.
    return {.depth = depth, .unit = flowslam::DepthUnit::kMetres, .scale_sigma = 0.1};
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MyDepth, "@NAME@", "0.1", "The depth of a flat road ahead")
