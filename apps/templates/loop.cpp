#include <flowslam/toolkit/loop_closing/standard_loop_closer.h>

#include <opencv2/imgproc.hpp>

/// Proposes the places whose thumbnails look most alike. flowslam's toolkit verifies them, and
/// optimises the graph. To replace the optimiser instead, derive from StandardLoopCloser and
/// override Optimize. To replace everything, derive from flowslam::LoopCloser.
class MyLoopCloser : public flowslam::loop_closing::PlaceRecogniser {
 public:
  struct Options : PlaceRecogniser::Options {
    double min_likeness = 0.7;

    void Declare(flowslam::ParameterList& list) {
      PlaceRecogniser::Options::Declare(list);
      list.Add("min_likeness", min_likeness, {-1, 1}, "Least correlation of two thumbnails");
    }
  };

  explicit MyLoopCloser(const Options& options)
      : PlaceRecogniser(options), min_likeness_(options.min_likeness) {}

  void AddPlace(const flowslam::Keyframe& place) override {
    descriptors_[place.node] = Descriptor(place.frame);
  }

  std::vector<int> FindPlaces(const flowslam::loop_closing::PlaceQuery& query) override {
    const cv::Mat1f descriptor = Descriptor(query.keyframe.frame);
    const auto likeness = [&](int node) { return descriptor.dot(descriptors_.at(node)); };
    std::vector<int> nodes = query.eligible;
    std::erase_if(nodes, [&](int node) { return likeness(node) < min_likeness_; });
    std::ranges::sort(nodes, std::greater(), likeness);
    return nodes;
  }

 private:
  /// Your descriptor of a place goes here.
  static cv::Mat1f Descriptor(const flowslam::Frame& frame) {
    cv::Mat1f thumbnail;
    cv::resize(cv::Mat1f(frame.grey), thumbnail, {16, 12}, 0, 0, cv::INTER_AREA);
    cv::normalize(thumbnail - cv::mean(thumbnail), thumbnail);
    return thumbnail;
  }

  double min_likeness_;
  std::map<int, cv::Mat1f> descriptors_;
};

FLOWSLAM_PLUGIN(MyLoopCloser, "@NAME@", "0.1",
                "Proposes the places whose thumbnails look most alike")
