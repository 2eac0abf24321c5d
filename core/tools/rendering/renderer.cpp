#include "rendering/renderer.h"

#include "rendering/sensor.h"

namespace flowslam {
namespace {

// Visibility is sampled this many times across a pixel. It is odd, so one sample is its centre.
constexpr int kSamples = 3;
constexpr double kNearM = 0.1;
constexpr float kSkyGrey = 225;

/// A surface in one image: (u, v, 1) / depth = `from_pixel` (x, y, 1), with u and v from 0 to 1.
struct Projected {
  const Surface* surface;
  Eigen::Matrix3d from_pixel;
  Eigen::Array2d texels;
  double top;
  double bottom;
};

std::vector<Projected> Project(const Scene& scene, double frame) {
  const Eigen::Isometry3d camera_from_world = scene.PoseAt(frame).inverse();
  const Eigen::Matrix3d intrinsics = scene.camera.Matrix();
  Eigen::Matrix<double, 3, 4> unit_corners;
  unit_corners << 0, 1, 0, 1, 0, 0, 1, 1, 1, 1, 1, 1;
  std::vector<Projected> visible;
  for (const Surface& surface : scene.surfaces) {
    Eigen::Matrix3d to_pixel;
    to_pixel << camera_from_world.linear() * surface.across,
        camera_from_world.linear() * surface.along,
        camera_from_world * (surface.corner + frame * surface.velocity);
    to_pixel = intrinsics * to_pixel;
    const Eigen::Array<double, 3, 4> corners = to_pixel * unit_corners;
    if (corners.row(2).maxCoeff() < kNearM || std::abs(to_pixel.determinant()) < 1e-6) continue;
    const Eigen::Array<double, 1, 4> rows = corners.row(1) / corners.row(2);
    const bool bounded = corners.row(2).minCoeff() > kNearM;
    visible.push_back(
        {&surface, to_pixel.inverse(),
         Eigen::Array2d(surface.across.norm(), surface.along.norm()) / surface.texel_m,
         bounded ? rows.minCoeff() - 1 : -1, bounded ? rows.maxCoeff() + 1 : scene.camera.height});
  }
  return visible;
}

/// The nearest surface at each sample of one row of samples.
struct SampleRow {
  std::vector<float> inverse_depth;
  std::vector<int> surface;

  void Draw(const Projected& projected, int index, double y) {
    // Along the row, u / depth, v / depth and 1 / depth are linear, and so is each bound on them.
    const Eigen::Vector3d slope = projected.from_pixel.col(0) / kSamples;
    const Eigen::Vector3d start =
        projected.from_pixel * Eigen::Vector3d(0, y, 1) - slope * ((kSamples - 1) / 2.0);
    double begin = 0;
    auto end = static_cast<double>(surface.size());
    const auto keep_positive = [&](double at_start, double rise) {
      if (rise > 0) begin = std::max(begin, -at_start / rise);
      if (rise < 0) end = std::min(end, -at_start / rise);
      if (rise == 0 && at_start < 0) end = 0;
    };
    for (int i = 0; i < 2; ++i) {
      keep_positive(start[i], slope[i]);
      keep_positive(start.z() - start[i], slope.z() - slope[i]);
    }
    if (begin >= end) return;
    const auto first = static_cast<float>(start.z());
    const auto step = static_cast<float>(slope.z());
    for (int x = cvCeil(begin), last = cvCeil(end); x < last; ++x) {
      const float value = first + step * static_cast<float>(x);
      const int nearer = -static_cast<int>(value > inverse_depth[x]);
      surface[x] = (index & nearer) | (surface[x] & ~nearer);
      inverse_depth[x] = std::max(value, inverse_depth[x]);
    }
  }
};

float Shade(const Scene& scene, const Projected& projected, const Eigen::Vector2d& pixel) {
  const Eigen::Vector3d hit = projected.from_pixel * pixel.homogeneous();
  const Eigen::Vector2d place = hit.hnormalized();
  const auto in_texels = [&](const Eigen::Vector2d& unit) {
    return cv::Point2f(
        cv::Point2d(unit.x() * projected.texels.x(), unit.y() * projected.texels.y()));
  };
  const auto step = [&](int axis) {
    return in_texels(
        (projected.from_pixel.col(axis).head<2>() - place * projected.from_pixel(2, axis)) /
        hit.z());
  };
  const Surface& surface = *projected.surface;
  return surface.brightness * scene.textures[surface.texture].Sample(
                                  in_texels(place) + surface.texture_offset, step(0), step(1));
}

/// Each surface that a pixel's samples see is shaded once, at the first sample that sees it.
float ShadePixel(const Scene& scene, const std::vector<Projected>& visible,
                 const std::array<SampleRow, kSamples>& rows, int x, int y) {
  constexpr int kCount = kSamples * kSamples;
  std::array<int, kCount> seen{};
  std::array<float, kCount> greys{};
  float sum = 0;
  for (int i = 0; i < kCount; ++i) {
    const int sample = (i + kCount / 2) % kCount;  // The centre comes first.
    const Eigen::Vector2i offset(sample % kSamples, sample / kSamples);
    seen[i] = rows[offset.y()].surface[x * kSamples + offset.x()];
    const auto earlier = std::find(seen.begin(), seen.end(), seen[i]) - seen.begin();
    const Eigen::Vector2d pixel =
        Eigen::Array2d(x, y) + (offset.array() - kSamples / 2).cast<double>() / kSamples;
    greys[i] = earlier < i   ? greys[earlier]
               : seen[i] < 0 ? kSkyGrey
                             : Shade(scene, visible[seen[i]], pixel);
    sum += greys[i];
  }
  return sum / kCount;
}

/// Draws the image one row at a time, each at a moment of its own.
class RowRenderer {
 public:
  explicit RowRenderer(const Scene& scene) : scene_(scene) {}

  void Draw(int y, double time) {
    if (time != time_) visible_ = Project(scene_, time);
    time_ = time;
    y_ = y;
    for (int i = 0; i < kSamples; ++i) {
      SampleRow& row = rows_[i];
      row.inverse_depth.assign(static_cast<std::size_t>(scene_.camera.width) * kSamples, 0);
      row.surface.assign(row.inverse_depth.size(), -1);
      for (int index = 0; index < std::ssize(visible_); ++index) {
        if (y >= visible_[index].top && y <= visible_[index].bottom) {
          row.Draw(visible_[index], index, y + (i - (kSamples - 1) / 2.0) / kSamples);
        }
      }
    }
  }

  float Light(int x) const { return ShadePixel(scene_, visible_, rows_, x, y_); }

  /// What the centre of a pixel sees. Null in the sky.
  const Projected* Hit(int x) const {
    const int index = rows_[kSamples / 2].surface[x * kSamples + kSamples / 2];
    return index < 0 ? nullptr : &visible_[index];
  }

 private:
  const Scene& scene_;
  double time_ = NAN;
  int y_ = 0;
  std::vector<Projected> visible_;
  std::array<SampleRow, kSamples> rows_;
};

/// Fills in the depth and the flow of the row that has just been drawn.
void RecordTruth(const RowRenderer& row, int y, const FramePoses& poses, const FramePoses& next,
                 int frames_apart, const Camera& camera, View& view) {
  for (int x = 0; x < camera.width; ++x) {
    const Projected* hit = row.Hit(x);
    if (hit == nullptr) continue;
    const Eigen::Vector2d pixel(x, y);
    const double depth = 1 / hit->from_pixel.row(2).dot(pixel.homogeneous());
    const Eigen::Vector3d moved =
        next.InCamera(poses.WorldFromRow(y) * (depth * camera.Ray(pixel)) +
                      frames_apart * hit->surface->velocity);
    const Eigen::Vector2d flow = camera.Project(moved) - pixel;
    view.depth(y, x) = static_cast<float>(depth);
    // KITTI's format holds flow up to 512 px.
    if (moved.z() < kNearM || flow.cwiseAbs().maxCoeff() > 511) continue;
    view.flow.flow(y, x) = cv::Vec2d(flow.x(), flow.y());
    view.flow.valid(y, x) = 255;
  }
}

}  // namespace

View Render(const Scene& scene, int frame, int next_frame) {
  const cv::Size size(scene.camera.width, scene.camera.height);
  const FramePoses poses(scene, frame);
  const FramePoses next(scene, next_frame);
  View view{{}, cv::Mat1f::zeros(size), {cv::Mat2f::zeros(size), cv::Mat1b::zeros(size)}};
  cv::Mat1f light(size);
  RowRenderer row(scene);
  for (int y = 0; y < size.height; ++y) {
    row.Draw(y, TimeOfRow(scene, frame, y));
    for (int x = 0; x < size.width; ++x) light(y, x) = row.Light(x);
    RecordTruth(row, y, poses, next, next_frame - frame, scene.camera, view);
  }
  light = WithMotionBlur(light, view.depth, scene, frame);
  const cv::Mat1b covered = CoverWithHand(scene, frame, light);
  view.depth.setTo(0, covered);
  view.flow.valid.setTo(0, covered);
  view.grey = WithNoise(light, scene.sensor, frame);
  return view;
}

}  // namespace flowslam
