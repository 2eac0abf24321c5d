#include "colmap/colmap_export.h"

#include <fmt/core.h>
#include <tbb/parallel_for_each.h>

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "colmap/colmap_model.h"
#include "images/image_writing.h"

namespace flowslam {
namespace {

constexpr int kImageQuality = 97;

std::string ImageName(int frame) { return fmt::format("{:06}.jpg", frame); }
std::string MaskFile(int frame) { return "colmap/masks/" + ImageName(frame) + ".png"; }

/// Takes out of a keyframe what the Refiner has found to be left: distortion, and the skew of a
/// rolling shutter. The result is an image of `lens.camera`.
struct Straightener {
  LensEstimate lens;
  Eigen::Vector3d turn_per_frame;

  Eigen::Vector2d Straighten(const Eigen::Vector2d& pixel) const {
    return lens.camera.Project(
        lens.Ray(pixel - lens.readout * lens.ShutterShift(pixel, turn_per_frame)));
  }

  /// The keyframe need not have a mask.
  void Rewrite(const std::filesystem::path& file, const std::filesystem::path& mask) const {
    if (lens.readout == 0 && lens.k3 == 0 && lens.radial == std::array{0.0, 0.0} &&
        lens.tangential == lens.radial) {
      return;
    }
    cv::Mat2f sources(lens.camera.height, lens.camera.width);
    for (int y = 0; y < sources.rows; ++y) {
      for (int x = 0; x < sources.cols; ++x) {
        Eigen::Vector2d source = lens.Project(lens.camera.Ray({x, y}));
        source += lens.readout * lens.ShutterShift(source, turn_per_frame);
        sources(y, x) = cv::Vec2d(source.x(), source.y());
      }
    }
    cv::Mat straight;
    cv::remap(cv::imread(file), straight, sources, {}, cv::INTER_CUBIC, cv::BORDER_REPLICATE);
    WriteFile(file, EncodeImage(".jpg", straight, kImageQuality));
    if (!std::filesystem::exists(mask)) return;
    cv::Mat straight_mask;
    cv::remap(cv::imread(mask, cv::IMREAD_GRAYSCALE), straight_mask, sources, {},
              cv::INTER_NEAREST);
    WriteImage(mask, straight_mask);
  }
};

/// As in RefineRequest, from the frames on both sides that were tracked.
Eigen::Vector3d TurnPerFrame(const RunLog& log, std::size_t row) {
  const auto was_lost = [&](std::size_t i) { return log.frames[i].status == FrameStatus::kLost; };
  const std::size_t before = row > 0 && !was_lost(row) ? row - 1 : row;
  const std::size_t after = row + 1 < log.frames.size() && !was_lost(row + 1) ? row + 1 : row;
  const auto& poses = log.result.world_from_camera;
  return VectorFromRotation(poses[after].linear().transpose() * poses[before].linear()) /
         static_cast<double>(std::max<std::size_t>(1, after - before));
}

}  // namespace

// A frame may also become a keyframe only with a later one. It is then that one's reference.
void ColmapExport::Add(Frame frame, const FrameResult& result) {
  if (frame.grey.empty()) return;
  frame.mask = result.mask;
  const Frame& reference = result.matches.reference;
  if (!reference.grey.empty() &&
      std::ranges::find(keyframes_, reference.index) == keyframes_.end()) {
    AddKeyframe(reference, reference.index == last_posed_ ? last_matches_ : DenseMatches());
  }
  if (result.keyframe == std::ssize(keyframes_)) AddKeyframe(frame, result.matches);
  if (result.status == FrameStatus::kLost) return;
  last_posed_ = frame.index;
  last_matches_ = result.matches;
}

void ColmapExport::AddKeyframe(const Frame& frame, const DenseMatches& matches) {
  if (!matches.flow.empty() && matches.reference.index == keyframes_.back()) {
    tracker_.Follow(static_cast<int>(keyframes_.size()) - 1, matches);
  }
  keyframes_.push_back(frame.index);
  // Some tools take only images of three channels.
  cv::Mat colour = frame.colour;
  if (colour.empty()) cv::cvtColor(frame.grey, colour, cv::COLOR_GRAY2BGR);
  WriteFile(folder_.Claim("colmap/images/" + ImageName(frame.index)),
            EncodeImage(".jpg", colour, kImageQuality));
  if (frame.mask.empty()) return;
  WriteImage(folder_.Claim(MaskFile(frame.index)), frame.mask != 0);
  has_masks_ = true;
}

void ColmapExport::Finish(const RunLog& log) {
  const std::vector<FinalKeyframe>& keyframes = log.result.keyframes;
  const LensEstimate lens = log.result.lens.value_or(LensEstimate{log.camera});
  std::map<int, ColmapModel> models;                 // By piece.
  std::vector<std::pair<Straightener, int>> images;  // With their frames.
  std::size_t row = 0;
  for (int node = 0; node < std::ssize(keyframes_); ++node) {
    while (log.frames.at(row).index != keyframes_[node]) ++row;
    const FinalKeyframe& keyframe = keyframes.at(node);
    const std::string name = ImageName(keyframe.frame);
    models.try_emplace(keyframe.piece, lens.camera)
        .first->second.AddImage(node, name, keyframe.world_from_camera.rigid);
    images.push_back({{lens, TurnPerFrame(log, row)}, keyframe.frame});
    // COLMAP wants a mask for every image, or for none.
    if (has_masks_ && !std::filesystem::exists(folder_.Path() / MaskFile(keyframe.frame)))
      WriteImage(folder_.Claim(MaskFile(keyframe.frame)),
                 cv::Mat1b(lens.camera.height, lens.camera.width, 255));
  }
  tbb::parallel_for_each(images, [&](const auto& image) {
    const auto& [straightener, frame] = image;
    straightener.Rewrite(folder_.Path() / "colmap/images" / ImageName(frame),
                         folder_.Path() / MaskFile(frame));
  });

  for (const FlowTrack& track : tracker_.Tracks()) {
    std::vector<ColmapModel::Sighting> sightings;
    for (int node = track.first_keyframe; const cv::Point2f& pixel : track.pixels) {
      sightings.push_back({node, images[node].first.Straighten({pixel.x, pixel.y})});
      ++node;
    }
    models.at(keyframes[track.first_keyframe].piece).AddTrack(sightings, track.bgr);
  }
  for (const auto& [piece, model] : models) {
    for (const auto& [name, bytes] : model.Files()) {
      WriteFile(folder_.Claim(fmt::format("colmap/sparse/{}/{}", piece, name)), bytes);
    }
  }
}

}  // namespace flowslam
