#include <flowslam/toolkit/pose_graph/robust_optimizer.h>

/// Matches a keyframe with the nearest earlier one. The pose graph is that of flowslam's toolkit.
class MyLoopCloser : public flowslam::LoopCloser {
 public:
  struct Options {
    double spacing = 2;
    double radius = 5;

    void Declare(flowslam::ParameterList& list) {
      list.Add("spacing", spacing, {0, 1e6}, "Path between the keyframes that it keeps");
      list.Add("radius", radius, {0, 1e6}, "Distance within which it looks");
    }
  };

  explicit MyLoopCloser(Options options) : options_(options) {}

  flowslam::LoopResult Detect(const flowslam::LoopRequest& request) override {
    const flowslam::Keyframe& current = request.keyframe;
    if (!places_.empty() && current.travelled - places_.back().travelled < options_.spacing)
      return {};
    places_.push_back(current);
    const flowslam::Keyframe* earlier = Recognise(current);
    if (earlier == nullptr) return {};
    const flowslam::KeyframeMatch match = request.match(current, *earlier);
    if (!match.edge || match.certain_share <= 0.2) return {};
    return {{*match.edge}};
  }

  flowslam::GraphResult Optimize(const flowslam::GraphRequest& request) override {
    return flowslam::pose_graph::OptimizeRobust(request.graph);
  }

  /// With this, a loop also corrects the pose while the run goes on.
  flowslam::GraphResult OptimizeLive(const flowslam::GraphRequest& request) override {
    return Optimize(request);
  }

 private:
  /// Your place recogniser goes here. This one trusts the odometry.
  const flowslam::Keyframe* Recognise(const flowslam::Keyframe& current) const {
    const flowslam::Keyframe* nearest = nullptr;
    double least_distance = options_.radius;
    for (const flowslam::Keyframe& place : places_) {
      if (current.travelled - place.travelled <= 4 * options_.radius) break;
      const double distance =
          (place.world_from_camera.translation() - current.world_from_camera.translation()).norm();
      if (distance > least_distance) continue;
      least_distance = distance;
      nearest = &place;
    }
    return nearest;
  }

  Options options_;
  std::vector<flowslam::Keyframe> places_;
};

FLOWSLAM_PLUGIN(MyLoopCloser, "my-loop", "0.1", "Matches a keyframe with the nearest earlier one")
