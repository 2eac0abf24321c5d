#include "colmap/colmap_export.h"

#include <fmt/format.h>
#include <tbb/parallel_for_each.h>

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <set>

#include "colmap/colmap_model.h"
#include "flowslam/files.h"
#include "images/image_writing.h"

namespace flowslam {
namespace {

constexpr int kImageQuality = 97;

std::string NumberedName(int frame) { return fmt::format("{:06}.jpg", frame); }
std::string ImageFile(const std::string& name) { return "colmap/images/" + name; }

/// COLMAP adds .png to an image's name, and nerfstudio puts it in the place of its extension.
std::array<std::string, 2> MaskFiles(const std::string& name) {
  return {"colmap/masks/" + name + ".png",
          "colmap/masks/" + std::filesystem::path(name).stem().string() + ".png"};
}

/// All tools read JPEG and PNG, so any other format becomes JPEG.
std::string NameOfPhoto(const std::filesystem::path& photo) {
  const std::string extension = Extension(photo);
  const bool is_common = extension == ".jpg" || extension == ".jpeg" || extension == ".png";
  return is_common ? photo.string() : photo.stem().string() + ".jpg";
}

/// Some tools take only images of three channels.
void WriteInColour(const std::filesystem::path& file, cv::Mat image) {
  if (image.channels() == 1) cv::cvtColor(image, image, cv::COLOR_GRAY2BGR);
  WriteFile(file, EncodeImage(Extension(file), image, kImageQuality));
}

/// As in RefineRequest, from the frames on both sides that were tracked.
Eigen::Vector3d TurnPerFrame(const RunLog& log, std::size_t row) {
  const auto was_lost = [&](std::size_t i) { return log.frames[i].status == FrameStatus::kLost; };
  const std::size_t before = row > 0 && !was_lost(row) ? row - 1 : row;
  const std::size_t after = row + 1 < log.frames.size() && !was_lost(row + 1) ? row + 1 : row;
  const auto& poses = log.result.world_from_camera;
  return VectorFromRotation(poses[after].linear().transpose() * poses[before].linear()) /
         std::max(1, log.frames[after].index - log.frames[before].index);
}

}  // namespace

// A frame may also become a keyframe only with a later one. It is then that one's reference.
void ColmapExport::Add(const InputFrame& input, const FrameResult& result) {
  const Frame& frame = input.frame;
  frames_.push_back({frame.index, input.name});
  if (frame.grey.empty()) return;
  if (!result.mask.empty()) frames_.back().mask_png = EncodeImage(".png", result.mask != 0);
  const Frame& reference = result.matches.reference;
  const auto index_of = [&](int row) { return frames_[row].index; };
  if (!reference.grey.empty() && std::ranges::count(keyframes_, reference.index, index_of) == 0)
    AddKeyframe(reference, reference.index == last_posed_ ? last_matches_ : DenseMatches());
  if (result.keyframe == std::ssize(keyframes_)) AddKeyframe(frame, result.matches);
  if (result.status == FrameStatus::kLost) return;
  last_posed_ = frame.index;
  last_matches_ = result.matches;
}

void ColmapExport::AddKeyframe(const Frame& frame, const DenseMatches& matches) {
  if (!matches.flow.empty() && matches.reference.index == frames_[keyframes_.back()].index) {
    tracker_.Follow(static_cast<int>(keyframes_.size()) - 1, matches);
  }
  const auto seen = std::ranges::lower_bound(frames_, frame.index, {}, &SeenFrame::index);
  keyframes_.push_back(static_cast<int>(seen - frames_.begin()));
  if (all_frames_) return;
  WriteInColour(folder_.Claim(ImageFile(NumberedName(frame.index))),
                frame.colour.empty() ? cv::Mat(frame.grey) : cv::Mat(frame.colour));
}

void ColmapExport::Finish(const RunLog& log, const Sequence& sequence) {
  const ExportCamera camera(
      log.result.lens.value_or(LensEstimate{log.camera}), log.camera, log.calibration,
      all_frames_ ? sequence.FullPinholeSize() : cv::Size(log.camera.width, log.camera.height));
  const std::vector<Image> images = ChooseImages(log);
  DrawImages(images, camera, sequence);
  WriteModels(images, camera, log);
}

std::vector<ColmapExport::Image> ColmapExport::ChooseImages(const RunLog& log) const {
  std::set<std::string> stems;
  for (const SeenFrame& frame : frames_) stems.insert(std::filesystem::path(frame.photo).stem());
  const bool by_photo = all_frames_ && stems.size() == frames_.size() && !stems.contains("");
  const std::set<int> keyframes(keyframes_.begin(), keyframes_.end());
  std::vector<Image> images;
  for (int row = 0; row < std::ssize(log.frames); ++row) {
    const FrameRecord& frame = log.frames[row];
    const bool is_posed = frame.HasOwnPose() && frame.status != FrameStatus::kSkipped;
    if (!keyframes.contains(row) && !(all_frames_ && is_posed)) continue;
    images.push_back({row, by_photo ? NameOfPhoto(frames_[row].photo) : NumberedName(frame.index),
                      TurnPerFrame(log, row)});
  }
  return images;
}

void ColmapExport::DrawImages(std::vector<Image> images, const ExportCamera& camera,
                              const Sequence& sequence) {
  constexpr std::size_t kBatch = 4;
  // COLMAP wants a mask for every image, or for none.
  const bool with_masks =
      std::ranges::any_of(frames_, [](const SeenFrame& frame) { return !frame.mask_png.empty(); });
  const std::unique_ptr<FrameSource> source = all_frames_ ? sequence.ReadAgain() : nullptr;
  BitDepthReducer to_bytes;
  int rows_read = 0;
  for (std::size_t first = 0; first < images.size(); first += kBatch) {
    const std::span batch =
        std::span(images).subspan(first, std::min(kBatch, images.size() - first));
    for (Image& image : batch) {
      for (const std::string& file : MaskFiles(image.name)) {
        if (with_masks) folder_.Claim(file);
      }
      if (!source) continue;
      while (rows_read++ < image.row) source->Skip();
      const RawFrame frame = source->Next().value_or(RawFrame());
      if (frame.image.size() != sequence.OriginalSize()) {
        throw InputError(
            fmt::format("{} changed during the run, so it cannot be exported; run again",
                        sequence.Files().path.string()));
      }
      image.stored = to_bytes(frame.image);
      folder_.Claim(ImageFile(image.name));
    }
    tbb::parallel_for_each(batch, [&](Image& image) {
      DrawImage(image, camera, with_masks);
      image.stored.release();
    });
  }
}

void ColmapExport::DrawImage(const Image& image, const ExportCamera& camera, bool with_mask) const {
  const std::filesystem::path file = folder_.Path() / ImageFile(image.name);
  const cv::Mat2f tracked = camera.TrackedPixels(image.turn_per_frame);
  const bool is_stored = !image.stored.empty();
  cv::Mat drawn;
  cv::remap(is_stored ? image.stored : cv::imread(file), drawn,
            is_stored ? camera.StoredPixels(tracked) : tracked, {}, cv::INTER_CUBIC,
            cv::BORDER_REPLICATE);
  WriteInColour(file, drawn);
  if (!with_mask) return;
  cv::Mat mask(tracked.size(), CV_8U, 255);
  if (const std::string& png = frames_[image.row].mask_png; !png.empty()) {
    cv::remap(cv::imdecode(std::vector<std::uint8_t>(png.begin(), png.end()), cv::IMREAD_GRAYSCALE),
              mask, tracked, {}, cv::INTER_NEAREST);
  }
  for (const std::string& name : MaskFiles(image.name)) WriteImage(folder_.Path() / name, mask);
}

void ColmapExport::WriteModels(const std::vector<Image>& images, const ExportCamera& camera,
                               const RunLog& log) {
  std::map<int, ColmapModel> models;  // By piece.
  std::vector<int> image_of_row(log.frames.size());
  for (int number = 0; const Image& image : images) {
    const auto keyframe = std::ranges::find(keyframes_, image.row);
    const FinalKeyframe* own = keyframe == keyframes_.end()
                                   ? nullptr
                                   : &log.result.keyframes.at(keyframe - keyframes_.begin());
    models.try_emplace(own != nullptr ? own->piece : log.result.pieces[image.row], camera.Pinhole())
        .first->second.AddImage(number, image.name,
                                own != nullptr ? own->world_from_camera.rigid
                                               : log.result.world_from_camera[image.row]);
    image_of_row[image.row] = number++;
  }
  for (const FlowTrack& track : tracker_.Tracks()) {
    std::vector<ColmapModel::Sighting> sightings;
    for (int node = track.first_keyframe; const cv::Point2f& pixel : track.pixels) {
      const int number = image_of_row[keyframes_[node++]];
      sightings.push_back(
          {number, camera.FromTracked({pixel.x, pixel.y}, images[number].turn_per_frame)});
    }
    models.at(log.result.keyframes[track.first_keyframe].piece).AddTrack(sightings, track.bgr);
  }
  for (const auto& [piece, model] : models) {
    for (const auto& [name, bytes] : model.Files())
      WriteFile(folder_.Claim(fmt::format("colmap/sparse/{}/{}", piece, name)), bytes);
    // gaussian-splatting makes this of the points, and would go on using it.
    std::filesystem::remove(folder_.Claim(fmt::format("colmap/sparse/{}/points3D.ply", piece)));
  }
}

}  // namespace flowslam
