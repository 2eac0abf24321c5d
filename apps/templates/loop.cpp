#include <flowslam/loop_closer.h>

/// Closes one kind of loop, the return to the start, by spreading its gap along the path.
class MyLoopCloser : public flowslam::LoopCloser {
 public:
  struct Options {
    double radius = 5;

    void Declare(flowslam::ParameterList& list) {
      list.Add("radius", radius, {0, 1e6}, "Distance from the start within which to look");
    }
  };

  explicit MyLoopCloser(Options options) : options_(options) {}

  flowslam::LoopResult Detect(const flowslam::LoopRequest& request) override {
    const flowslam::Keyframe& current = request.keyframe;
    if (start_.depth.Empty()) start_ = current;
    const double distance =
        (start_.world_from_camera.inverse() * current.world_from_camera).translation().norm();
    if (distance > options_.radius || current.travelled - start_.travelled < 4 * options_.radius) {
      return {};
    }
    const flowslam::KeyframeMatch match = request.match(current, start_);
    if (!match.edge || match.certain_share < 0.2) return {};
    return {{*match.edge}};
  }

  flowslam::GraphResult Optimize(const flowslam::GraphRequest& request) override {
    flowslam::GraphResult result{request.graph.world_from_node,
                                 std::vector<double>(request.graph.loops.size(), 0.0)};
    if (request.graph.loops.empty()) return result;
    const flowslam::PoseEdge& loop = request.graph.loops.front();
    std::vector<flowslam::Similarity>& poses = result.world_from_node;
    const Eigen::Vector3d gap =
        poses[loop.second].rigid.translation() -
        poses[loop.first].rigid * loop.first_from_second.rigid.translation();
    for (int node = 0; node < std::ssize(poses); ++node) {
      const double share = static_cast<double>(node - loop.second) / (loop.first - loop.second);
      poses[node].rigid.translation() += std::clamp(share, 0.0, 1.0) * gap;
    }
    result.loop_weights.front() = 1;
    return result;
  }

  /// With this, a loop also corrects the pose while the run goes on.
  flowslam::GraphResult OptimizeLive(const flowslam::GraphRequest& request) override {
    return Optimize(request);
  }

 private:
  Options options_;
  flowslam::Keyframe start_;
};

FLOWSLAM_PLUGIN(MyLoopCloser, "@NAME@", "0.1", "Closes the return to the start")
