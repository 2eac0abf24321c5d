#include "memory_format.h"

#include <bit>
#include <nlohmann/json.hpp>
#include <opencv2/imgcodecs.hpp>

#include "cbor_check.h"
#include "flowslam/image_size.h"

namespace flowslam::loop_closing {
namespace {

using Json = nlohmann::json;

constexpr int kMemoryVersion = 1;

void RequireIntact(bool intact, const char* what) {
  if (!intact) throw std::runtime_error(what);
}

Json EncodeMatrix(const cv::Mat& matrix) {
  const cv::Mat whole = matrix.clone();
  return {{"rows", whole.rows},
          {"cols", whole.cols},
          {"bytes", Json::binary({whole.datastart, whole.dataend})}};
}

cv::Mat DecodeMatrix(const Json& json, int type) {
  const int rows = json.at("rows");
  const int cols = json.at("cols");
  const auto& bytes = json.at("bytes").get_binary();
  RequireIntact(
      rows >= 0 && cols >= 0 && std::int64_t{rows} * cols == std::ssize(bytes) / CV_ELEM_SIZE(type),
      "a matrix has the wrong size");
  cv::Mat matrix(rows, cols, type);
  std::copy_n(bytes.begin(), matrix.total() * matrix.elemSize(), matrix.data);
  return matrix;
}

/// A corner is eleven values of four bytes, as it lies in memory.
Json EncodeCorners(const Corners& corners) {
  static_assert(sizeof(Corner) == 44 && std::endian::native == std::endian::little);
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(corners.data());
  return Json::binary({bytes, bytes + corners.size() * sizeof(Corner)});
}

Corners DecodeCorners(const Json& json) {
  const auto& bytes = json.get_binary();
  Corners corners(bytes.size() / sizeof(Corner));
  std::copy_n(bytes.begin(), corners.size() * sizeof(Corner),
              reinterpret_cast<std::uint8_t*>(corners.data()));
  return corners;
}

Json EncodeCamera(const Camera& camera) {
  return {camera.width, camera.height, camera.fx,        camera.fy,
          camera.cx,    camera.cy,     camera.removed_k1};
}

Camera DecodeCamera(const Json& json) {
  return {json.at(0), json.at(1), json.at(2), json.at(3), json.at(4), json.at(5), json.at(6)};
}

Json EncodeKeyframe(const StoredKeyframe& stored) {
  const Keyframe& keyframe = stored.summary;
  const double* pose = keyframe.world_from_camera.data();
  return {{"node", keyframe.node},
          {"frame", keyframe.frame.index},
          {"time_s", keyframe.frame.time_s},
          {"mask", Json::binary(stored.mask_png)},
          {"world_from_camera", std::vector(pose, pose + 16)},
          {"travelled", keyframe.travelled},
          {"log_scale_variance", keyframe.log_scale_variance},
          {"segment", keyframe.segment},
          {"camera", EncodeCamera(keyframe.camera)},
          {"corners", EncodeCorners(stored.corners)},
          {"thumbnail", EncodeMatrix(stored.thumbnail)},
          {"jpeg", Json::binary(stored.view.jpeg)},
          {"depth", EncodeMatrix(stored.view.depth)},
          {"depth_stride_px", stored.view.grid.stride_px},
          {"depth_unit", stored.view.depth_unit}};
}

void RequirePossibleNumbers(const StoredKeyframe& stored) {
  const Keyframe& keyframe = stored.summary;
  const Camera& camera = keyframe.camera;
  RequireIntact(camera.fx > 0 && camera.fy > 0 && camera.Matrix().allFinite(), "a camera is none");
  RequireIntact(keyframe.world_from_camera.matrix().allFinite() &&
                    keyframe.world_from_camera.linear().isUnitary(1e-3),
                "a pose is none");
  const auto is_finite = [](const Corner& corner) {
    return std::isfinite(corner.ray.x + corner.ray.y + corner.inverse_depth);
  };
  RequireIntact(std::isfinite(keyframe.travelled + stored.view.depth_unit) &&
                    stored.view.depth_unit > 0 && std::ranges::all_of(stored.corners, is_finite),
                "a number is not finite");
}

/// Each size is checked before the image is decoded.
void RequireFittingImages(const StoredKeyframe& stored) {
  constexpr std::int64_t kMaxPixels = 1 << 25;
  const cv::Size size(stored.summary.camera.width, stored.summary.camera.height);
  RequireIntact(std::int64_t{size.width} * size.height <= kMaxPixels, "an image is too large");
  const Frame frame{.grey = DecodeImageOfSize(stored.view.jpeg, size, cv::IMREAD_GRAYSCALE)};
  RequireIntact(!frame.grey.empty() && Thumbnail(frame).size() == stored.thumbnail.size(),
                "an image is unreadable");
  RequireIntact(stored.mask_png.empty() ||
                    DeclaredImageSize(stored.mask_png) == cv::Size2l(size.width, size.height),
                "a mask is unreadable");
  const Grid& grid = stored.view.grid;
  RequireIntact(stored.view.depth.empty() ||
                    (grid.stride_px > 0 && Grid::Over(size, grid.stride_px).Size() == grid.Size()),
                "a depth map does not fit its image");
}

StoredKeyframe DecodeKeyframe(const Json& json) {
  const auto pose = json.at("world_from_camera").get<std::array<double, 16>>();
  const cv::Mat depth = DecodeMatrix(json.at("depth"), CV_16FC2);
  StoredKeyframe stored{{json.at("node"),
                         {json.at("frame"), json.at("time_s")},
                         {},
                         Eigen::Isometry3d(Eigen::Matrix4d(pose.data())),
                         json.at("travelled"),
                         json.at("log_scale_variance"),
                         json.at("segment")},
                        DecodeMatrix(json.at("thumbnail"), CV_8U),
                        {json.at("jpeg").get_binary(),
                         {depth.cols, depth.rows, json.at("depth_stride_px")},
                         depth,
                         json.at("depth_unit")},
                        DecodeCorners(json.at("corners")),
                        json.at("mask").get_binary()};
  stored.summary.camera = DecodeCamera(json.at("camera"));
  RequirePossibleNumbers(stored);
  RequireFittingImages(stored);
  return stored;
}

}  // namespace

std::vector<std::uint8_t> EncodeMemory(const std::deque<StoredKeyframe>& keyframes,
                                       const std::vector<int>& left_out) {
  Json document{{"version", kMemoryVersion}, {"keyframes", Json::array()}};
  for (const StoredKeyframe& stored : keyframes) {
    if (std::ranges::binary_search(left_out, stored.summary.node)) continue;
    document["keyframes"].push_back(EncodeKeyframe(stored));
  }
  return Json::to_cbor(document);
}

std::deque<StoredKeyframe> DecodeMemory(const std::vector<std::uint8_t>& bytes) try {
  RequireIntact(IsModestCbor(bytes), "it is no document of ours");
  const Json document = Json::from_cbor(bytes);
  RequireIntact(document.at("version") == kMemoryVersion, "another release wrote it");
  std::deque<StoredKeyframe> keyframes;
  for (const Json& json : document.at("keyframes")) {
    const int node_before = keyframes.empty() ? -1 : keyframes.back().summary.node;
    RequireIntact(keyframes.emplace_back(DecodeKeyframe(json)).summary.node > node_before,
                  "its keyframes are out of order");
  }
  return keyframes;
} catch (const std::exception& error) {
  throw InputError(std::string("its saved memory cannot be read (") + error.what() +
                   "); save it again with this plugin and release");
}

}  // namespace flowslam::loop_closing
