#include <flowslam/refiner.h>

#include <opencv2/calib3d.hpp>
#include <opencv2/core/eigen.hpp>

/// Poses each keyframe a second time, by PnP from the one two before, and moves it towards that.
class MyRefiner : public flowslam::Refiner {
 public:
  struct Options {
    double share = 0.5;

    void Declare(flowslam::ParameterList& list) {
      list.Add("share", share, {0, 1}, "How far a keyframe turns towards its second pose");
    }
  };

  explicit MyRefiner(Options options) : options_(options) {}

  flowslam::RefineResult Refine(const flowslam::RefineRequest& request) override {
    const int node = request.keyframe.node;
    // Each pose is in a unit of its own, and the step's scale relates the two.
    poses_.push_back(request.step ? poses_.back() * request.step->first_from_second
                                  : flowslam::Similarity());
    flowslam::RefineResult result;
    if (node >= 2) {
      const Eigen::Isometry3d predicted =
          (poses_[node - 2].Inverse() * poses_[node]).rigid.inverse();
      const Eigen::Vector3d turn =
          TurnByPnp(request.match({node - 2, node, predicted}), request.camera, predicted);
      poses_[node].rigid.rotate(flowslam::RotationFromVector(-options_.share * turn));
      const flowslam::Similarity unit{Eigen::Isometry3d::Identity(), 1 / poses_[node].scale};
      result = {{unit * poses_[node - 1], unit * poses_[node]}, {node - 2}};
    }
    older_depth_ = request.previous_depth;
    return result;
  }

 private:
  /// The rotation that PnP would add to the prediction, or none if it fails.
  Eigen::Vector3d TurnByPnp(const flowslam::DenseMatches& matches, const flowslam::Camera& camera,
                            const Eigen::Isometry3d& predicted) const {
    std::vector<cv::Point3d> points;
    std::vector<cv::Point2d> pixels;
    for (int row = 0; row < older_depth_.grid.rows; row += 2) {
      for (int col = 0; col < older_depth_.grid.cols; col += 2) {
        if (matches.valid(row, col) == 0 || !older_depth_.Within(col, row, 0.1F)) continue;
        const Eigen::Vector3d point = predicted * older_depth_.Point(camera, col, row);
        points.emplace_back(point.x(), point.y(), point.z());
        pixels.emplace_back(matches.At(col, row).second.x(), matches.At(col, row).second.y());
      }
    }
    cv::Mat intrinsics;
    cv::eigen2cv(camera.Matrix(), intrinsics);
    cv::Vec3d turn;
    cv::Vec3d shift;
    const bool found = points.size() >= 50 && cv::solvePnPRansac(points, pixels, intrinsics, {},
                                                                 turn, shift, true, 100, 1);
    return found && cv::checkRange(turn) ? Eigen::Vector3d(turn.val) : Eigen::Vector3d::Zero();
  }

  Options options_;
  std::vector<flowslam::Similarity> poses_;
  flowslam::DepthMap older_depth_;  ///< Of the keyframe two before.
};

FLOWSLAM_PLUGIN(MyRefiner, "my-refine", "0.1", "Steadies the rotation with a third view")
