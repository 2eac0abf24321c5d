#include "video/track.h"

#include <opencv2/core.hpp>

#include "video/container.h"

extern "C" {
#include <libavutil/spherical.h>
}

namespace flowslam {
namespace {

const void* SideData(const AVStream& stream, AVPacketSideDataType type) {
#if LIBAVFORMAT_VERSION_MAJOR < 61
  return av_stream_get_side_data(&stream, type, nullptr);
#else
  const AVPacketSideData* entry = av_packet_side_data_get(
      stream.codecpar->coded_side_data, stream.codecpar->nb_coded_side_data, type);
  return entry != nullptr ? entry->data : nullptr;
#endif
}

bool IsEquirectangular(const AVStream& stream) {
  const auto* mapping =
      static_cast<const AVSphericalMapping*>(SideData(stream, AV_PKT_DATA_SPHERICAL));
  return mapping != nullptr && mapping->projection == AV_SPHERICAL_EQUIRECTANGULAR;
}

}  // namespace

Orientation Orientation::OfMatrix(const void* matrix) {
  const auto* values = static_cast<const std::int32_t*>(matrix);
  return {values[0], values[1], values[3], values[4]};
}

cv::Mat Orientation::Apply(const cv::Mat& stored) const {
  cv::Mat shown = SwapsAxes() ? stored.t() : stored.clone();
  if ((SwapsAxes() ? c : a) < 0) cv::flip(shown, shown, 1);
  if ((SwapsAxes() ? b : d) < 0) cv::flip(shown, shown, 0);
  return shown;
}

Track::Track(const AVFormatContext& format, const AVStream& stream)
    : codec(avcodec_parameters_alloc()),
      tick_s(av_q2d(stream.time_base)),
      has_times(HasTimes(*format.iformat)),
      pixel_shape(stream.sample_aspect_ratio),
      is_spherical(IsEquirectangular(stream)) {
  avcodec_parameters_copy(codec.get(), stream.codecpar);
  for (const AVRational rate : {stream.r_frame_rate, stream.avg_frame_rate}) {
    if (has_times && rate.num > 0 && rate.den > 0) period_s = 1 / av_q2d(rate);
  }
  if (const void* matrix = SideData(stream, AV_PKT_DATA_DISPLAYMATRIX))
    orientation = Orientation::OfMatrix(matrix);
}

}  // namespace flowslam
