#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/files.h"
#include "flowslam/flow_estimator.h"

namespace flowslam {
namespace {

/// Follows `chain` on through `step`, whose variance adds to its own.
void Append(FlowResult& chain, const FlowResult& step) {
  const auto at_targets = [&](const cv::Mat& values) {
    return SampleAlongFlow(values, chain.flow, cv::BORDER_CONSTANT);
  };
  chain.valid = chain.valid & (at_targets(step.valid) == 255);
  const bool both = !chain.covariance.empty() && !step.covariance.empty();
  chain.covariance = both ? cv::Mat3f(chain.covariance + at_targets(step.covariance)) : cv::Mat3f();
  chain.flow = chain.flow + at_targets(step.flow);
}

/// The flow the other way: each valid match, seen from the pixel where it lands.
FlowResult Invert(const FlowResult& forward) {
  const cv::Rect image({}, forward.flow.size());
  FlowResult backward{cv::Mat2f(image.size(), cv::Vec2f()), cv::Mat1b(image.size(), 0), {}, {}};
  for (int i = 0; i < image.area(); ++i) {
    const cv::Point target =
        cv::Point(i % image.width, i / image.width) + cv::Point(cv::Point2f(forward.flow(i)));
    if (forward.valid(i) == 0 || !image.contains(target)) continue;
    backward.flow(target) = -forward.flow(i);
    backward.valid(target) = 255;
  }
  // Where the image grows, some pixels are missed. They take the mean of their neighbours.
  cv::Mat2f sums;
  cv::Mat1f counts;
  cv::boxFilter(backward.flow, sums, -1, {3, 3}, {-1, -1}, false);
  cv::boxFilter(backward.valid / 255, counts, CV_32F, {3, 3}, {-1, -1}, false);
  for (int i = 0; i < image.area(); ++i) {
    if (backward.valid(i) == 0 && counts(i) > 0) backward.flow(i) = sums(i) / counts(i);
  }
  backward.valid = counts > 0;
  return backward;
}

}  // namespace

/// Reads flow that another program made. File i of the folder leads from frame i to frame i + 1,
/// and frames further apart are related by chaining the files between them.
class Precomputed : public FlowEstimator {
 public:
  struct Options {
    std::filesystem::path flow_folder;

    void Declare(ParameterList& list) {
      list.Add("flow_folder", flow_folder,
               "A .flo or KITTI .png for each frame but the last, and optionally a covariance .pfm "
               "of the same name");
    }
  };

  explicit Precomputed(const Options& options) : folder_(options.flow_folder) {
    if (folder_.empty()) throw InputError("precomputed needs its files: set flow.flow_folder");
    files_ = ListFiles(folder_, {".flo"});
    if (files_.empty()) files_ = ListFiles(folder_, {".png"});
    if (files_.empty()) {
      throw InputError(
          fmt::format("{} has no .flo or .png files; check flow.flow_folder", folder_.string()));
    }
  }

  FlowResult Estimate(const FlowRequest& request) override {
    // Beyond this many steps that are not yet chained, as for a loop, no match would survive.
    constexpr int kMaxNewSteps = 50;
    const cv::Size size = request.first.grey.size();
    const auto [from, to] = std::minmax(request.first.index, request.second.index);
    const bool continues = from == chain_from_ && to >= chain_to_;
    if (from == to || to - (continues ? chain_to_ : from) > kMaxNewSteps) {
      return {cv::Mat2f(size, cv::Vec2f()), cv::Mat1b(size, from == to ? 255 : 0), {}, {}};
    }
    if (!continues) {
      chain_ = Read(from, size);
      chain_from_ = from;
      chain_to_ = from + 1;
    }
    for (; chain_to_ < to; ++chain_to_) Append(chain_, Read(chain_to_, size));
    if (from != request.first.index) return Invert(chain_);
    return {chain_.flow.clone(), chain_.valid.clone(), chain_.covariance.clone(), {}};
  }

 private:
  FlowResult Read(int index, cv::Size size) const {
    if (index >= std::ssize(files_)) {
      throw InputError(fmt::format(
          "{} has {} flow files, and none for frame {}; add it, or end the run there with --frames",
          folder_.string(), files_.size(), index));
    }
    const FlowFile file = ReadFlowFile(files_[index]);
    FlowResult result{file.flow, file.valid, {}, {}};
    const auto covariance_file = std::filesystem::path(files_[index]).replace_extension(".pfm");
    if (std::filesystem::exists(covariance_file)) {
      result.covariance = ReadCovarianceFile(covariance_file);
    }
    for (const cv::Size found : {result.flow.size(), result.covariance.size()}) {
      if (found.empty() || found == size) continue;
      throw InputError(
          fmt::format("{} or its covariance is {}x{}, but the frames are processed at {}x{}; "
                      "compute it at that size",
                      files_[index].string(), found.width, found.height, size.width, size.height));
    }
    return result;
  }

  std::filesystem::path folder_;
  std::vector<std::filesystem::path> files_;
  FlowResult chain_;
  int chain_from_ = -1;
  int chain_to_ = -1;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::Precomputed, "precomputed", "1.0",
                "Flow from .flo or KITTI PNG files, such as a network's")
