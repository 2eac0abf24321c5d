#include "flowslam/flow_pair.h"

#include <fmt/format.h>

#include "config/core_options.h"
#include "contracts/flow.h"
#include "disk/output_folder.h"
#include "flowslam/pictures.h"
#include "images/image_file.h"
#include "images/image_writing.h"
#include "matching/matching.h"

namespace flowslam {
namespace {

DenseMatches MatchNamedFrames(const Config& config, std::array<Frame, 2> frames,
                              const std::string& first, const std::string& second, FlowMode mode) {
  // Dense matching takes about a kilobyte a pixel.
  constexpr int kMaxPixels = 9'000'000;
  Stages stages(config);
  frames[1].index = 1;
  const cv::Size size = frames[0].grey.size();
  if (const cv::Size other = frames[1].grey.size(); other != size) {
    throw InputError(fmt::format("{} is {}x{}, but {} is {}x{}; give two images of one size", first,
                                 size.width, size.height, second, other.width, other.height));
  }
  if (std::min(size.width, size.height) < kMinImageSide || size.area() > kMaxPixels) {
    throw InputError(
        fmt::format("{} is {}x{}; resize it to at least {} pixels a side and at most {} in all",
                    first, size.width, size.height, kMinImageSide, kMaxPixels));
  }
  const Grid grid = mode == FlowMode::kAsOdometry
                        ? OptionsOf<OdometryOptions>(config).GridOver(size)
                        : Grid::Over(size, 1);
  StageTimes untimed;
  return MatchFrames(stages, checked::Prepare(stages, frames[0]),
                     checked::Prepare(stages, frames[1]), grid, {}, {}, untimed);
}

}  // namespace

DenseMatches MatchImages(const Config& config, const std::filesystem::path& first,
                         const std::filesystem::path& second, FlowMode mode) {
  return MatchNamedFrames(config, {ReadFrame(first), ReadFrame(second)}, first, second, mode);
}

DenseMatches MatchPixels(const Config& config, const cv::Mat& first, const cv::Mat& second,
                         FlowMode mode) {
  return MatchNamedFrames(config, {FrameFromImage(first), FrameFromImage(second)},
                          "the first image", "the second", mode);
}

void WriteMatches(const DenseMatches& matches, const std::filesystem::path& out, bool force) {
  OutputFolder folder(
      out, {"flow.flo", "flow.pfm", "valid.png", "flow.png", "uncertainty.png", "ellipses.png"},
      force);
  cv::Mat3f covariance(matches.grid.Size());
  std::transform(matches.information.begin(), matches.information.end(), covariance.begin(),
                 InvertSymmetric);
  WriteFlowFile(folder.Claim("flow.flo"), {matches.flow, matches.valid});
  WriteCovarianceFile(folder.Claim("flow.pfm"), covariance);
  WriteImage(folder.Claim("valid.png"), matches.valid);
  WriteImage(folder.Claim("flow.png"), DrawFlow(matches));
  WriteImage(folder.Claim("uncertainty.png"), DrawUncertainty(matches));
  WriteImage(folder.Claim("ellipses.png"), DrawEllipses(matches));
}

}  // namespace flowslam
