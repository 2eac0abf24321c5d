#pragma once

#include <opencv2/core/mat.hpp>

#include "video/ffmpeg.h"

namespace flowslam {

/// The display matrix shows the stored point (x, y) at (a x + c y, b x + d y).
struct Orientation {
  std::int64_t a = 1;
  std::int64_t b = 0;
  std::int64_t c = 0;
  std::int64_t d = 1;

  /// From FFmpeg's nine integers.
  static Orientation OfMatrix(const void* matrix);
  bool SwapsAxes() const { return std::abs(b) > std::abs(a); }
  cv::Mat Apply(const cv::Mat& stored) const;
};

/// What a container says of a track of pictures. It outlives the container.
struct Track {
  Track(const AVFormatContext& format, const AVStream& stream);

  Owned<AVCodecParameters> codec;
  double tick_s;        ///< The unit of its times.
  bool has_times;       ///< If not, those of its packets are FFmpeg's invention.
  double period_s = 0;  ///< The usual time between two pictures. 0 if it is unknown.
  AVRational pixel_shape;
  Orientation orientation;
  bool is_spherical;
};

}  // namespace flowslam
