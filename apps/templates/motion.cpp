#include <flowslam/toolkit/motion/constant_velocity.h>

/// Takes the camera to keep only a part of its velocity, as a hand that shakes does.
class MyMotion : public flowslam::MotionPrior {
 public:
  struct Options {
    double kept_share = 0.9;

    void Declare(flowslam::ParameterList& list) {
      list.Add("kept_share", kept_share, {0, 1}, "The share of its velocity that the camera keeps");
    }
  };

  explicit MyMotion(Options options) : options_(options) {}

  // For an IMU, give request.readings.imu to a flowslam::motion::ImuLog, and override UsesImu.
  flowslam::MotionResult Predict(const flowslam::MotionRequest& request) override {
    flowslam::MotionResult result = flowslam::motion::AtConstantVelocity(request);
    result.frame_from_last = flowslam::BlendPoses(Eigen::Isometry3d::Identity(),
                                                  result.frame_from_last, options_.kept_share);
    return result;
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MyMotion, "@NAME@", "0.1", "The camera slows down by a share at each frame")
