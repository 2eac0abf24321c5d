#include <flowslam/flow_estimator.h>

#include <opencv2/video/tracking.hpp>

/// Tracks every node of the grid by pyramidal Lucas-Kanade.
class MyFlow : public flowslam::FlowEstimator {
 public:
  struct Options {
    int window_px = 11;

    void Declare(flowslam::ParameterList& list) {
      list.Add("window_px", window_px, {5, 51}, "Side of the tracked patch");
    }
  };

  explicit MyFlow(Options options) : options_(options) {}

  flowslam::FlowResult Estimate(const flowslam::FlowRequest& request) override {
    const flowslam::Grid& grid = request.grid;
    std::vector<cv::Point2f> starts(grid.Count());
    for (int i = 0; i < grid.Count(); ++i) starts[i] = grid.Point(i % grid.cols, i / grid.cols);
    std::vector<cv::Point2f> ends;
    cv::Mat found;
    cv::calcOpticalFlowPyrLK(request.first.grey, request.second.grey, starts, ends, found,
                             cv::noArray(), {options_.window_px, options_.window_px}, 4);

    flowslam::FlowResult result;
    result.flow = cv::Mat(cv::Mat(ends) - cv::Mat(starts)).reshape(2, grid.rows);
    result.valid = found.reshape(1, grid.rows);
    return result;
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MyFlow, "my-flow", "0.1", "Lucas-Kanade at every node")
