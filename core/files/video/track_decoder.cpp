#include "video/track_decoder.h"

#include <fmt/format.h>
#include <tbb/global_control.h>

#include "flowslam/error.h"
#include "images/fields.h"
#include "images/image_file.h"

namespace flowslam {
namespace {

Owned<AVCodecContext> OpenCodec(const Track& track, const std::string& name, bool is_live) {
  // Each thread holds pictures of its own, and more than this many gain little.
  constexpr std::size_t kMaxThreads = 8;
  RequireImageWithinLimit(name, track.codec->width, track.codec->height);
  const AVCodec* decoder = avcodec_find_decoder(track.codec->codec_id);
  Owned<AVCodecContext> codec(avcodec_alloc_context3(decoder));
  if (decoder != nullptr && avcodec_parameters_to_context(codec.get(), track.codec.get()) >= 0) {
    codec->max_pixels = kMaxImagePixels;
    codec->pkt_timebase = av_d2q(track.tick_s, INT_MAX);
    codec->framerate = {0, 1};  // So that only the pictures' own header can give one.
    codec->log_level_offset = AV_LOG_TRACE;
    // Threads that take whole pictures delay them.
    if (is_live) codec->thread_type = FF_THREAD_SLICE;
    codec->thread_count = static_cast<int>(
        std::min(kMaxThreads,
                 tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism)));
    if (avcodec_open2(codec.get(), decoder, nullptr) >= 0) return codec;
  }
  throw InputError(fmt::format("{}: FFmpeg cannot decode its {} stream; convert it to H.264", name,
                               avcodec_get_name(track.codec->codec_id)));
}

cv::Mat ConvertPixels(const AVFrame& frame, Owned<SwsContext>& converter) {
  const auto format = static_cast<AVPixelFormat>(frame.format);
  const AVPixFmtDescriptor* layout = av_pix_fmt_desc_get(format);
  const bool deep_grey = layout->nb_components == 1 && layout->comp[0].depth > 8;
  converter.reset(sws_getCachedContext(
      converter.release(), frame.width, frame.height, format, frame.width, frame.height,
      deep_grey ? AV_PIX_FMT_GRAY16 : AV_PIX_FMT_BGR24, SWS_BICUBIC, nullptr, nullptr, nullptr));
  if (!converter) return {};
  if (layout->nb_components >= 3) {
    const int* colours = sws_getCoefficients(frame.colorspace);
    constexpr int kOne = 1 << 16;
    sws_setColorspaceDetails(converter.get(), colours, frame.color_range == AVCOL_RANGE_JPEG,
                             colours, 1, 0, kOne, kOne);
  }
  // The converter writes whole vectors, and so past the end of a row.
  cv::Mat padded(frame.height + 1, static_cast<int>(cv::alignSize(frame.width + 1, 64)),
                 deep_grey ? CV_16UC1 : CV_8UC3);
  const std::array<std::uint8_t*, 4> planes{padded.data};
  const std::array<int, 4> strides{static_cast<int>(padded.step)};
  sws_scale(converter.get(), frame.data, frame.linesize, 0, frame.height, planes.data(),
            strides.data());
  return padded(cv::Rect(0, 0, frame.width, frame.height));
}

/// JPEG's formats differ from the plain ones only in their range. The converter complains of them
/// in the log, and is made anew for each picture.
void UsePlainPixelFormat(AVFrame& frame) {
  for (const auto& [jpeg, plain] : {std::pair(AV_PIX_FMT_YUVJ420P, AV_PIX_FMT_YUV420P),
                                    {AV_PIX_FMT_YUVJ422P, AV_PIX_FMT_YUV422P},
                                    {AV_PIX_FMT_YUVJ444P, AV_PIX_FMT_YUV444P}}) {
    if (frame.format != jpeg) continue;
    frame.format = plain;
    frame.color_range = AVCOL_RANGE_JPEG;
  }
}

/// The field that was taken first, if the frame says that it has two.
std::optional<Field> FirstField(const AVFrame& frame) {
#ifdef AV_FRAME_FLAG_INTERLACED
  const bool is_interlaced = (frame.flags & AV_FRAME_FLAG_INTERLACED) != 0;
  const bool is_top_first = (frame.flags & AV_FRAME_FLAG_TOP_FIELD_FIRST) != 0;
#else
  const bool is_interlaced = frame.interlaced_frame != 0;
  const bool is_top_first = frame.top_field_first != 0;
#endif
  if (!is_interlaced) return {};
  return is_top_first ? Field::kTop : Field::kBottom;
}

}  // namespace

TrackDecoder::TrackDecoder(std::shared_ptr<const Track> track, const std::string& name,
                           Options options)
    : track_(std::move(track)),
      options_(options),
      codec_(OpenCodec(*track_, name, options.is_live)),
      orientation_(track_->orientation) {}

std::optional<Picture> TrackDecoder::Next(const Packets& packets) {
  Owned<AVFrame> frame(av_frame_alloc());
  // Once the packets have ended, only the few pictures that the decoder holds can still fail.
  for (int failures_left = 100; failures_left > 0;
       failures_left -= static_cast<int>(packets_ended_)) {
    const int status = avcodec_receive_frame(codec_.get(), frame.get());
    if (status == AVERROR_EOF) break;
    if (status >= 0) {
      frame_ = std::move(frame);
      return TakePicture();
    }
    const Owned<AVPacket> packet = packets_ended_ ? nullptr : packets();
    packets_ended_ = !packet;
    avcodec_send_packet(codec_.get(), packet.get());  // A damaged one costs only its own picture.
  }
  return {};
}

Picture TrackDecoder::TakePicture() {
  // A turn that the pictures state wins over the container's, and holds until they state another.
  if (const auto* matrix = av_frame_get_side_data(frame_.get(), AV_FRAME_DATA_DISPLAYMATRIX))
    orientation_ = Orientation::OfMatrix(matrix->data);
  UsePlainPixelFormat(*frame_);
  const std::optional<Field> field = options_.deinterlace ? FirstField(*frame_) : std::nullopt;
  const auto image = [frame = frame_, converter = converter_, orientation = orientation_, field] {
    const cv::Mat stored = ConvertPixels(*frame, *converter);
    if (stored.empty()) return cv::Mat();
    return orientation.Apply(field ? FromOneField(stored, *field) : stored);
  };
  return {.image = image, .is_one_field = field.has_value()};
}

std::optional<double> TrackDecoder::StampS() const {
  if (!track_->has_times || frame_->best_effort_timestamp == AV_NOPTS_VALUE) return {};
  return track_->tick_s * static_cast<double>(frame_->best_effort_timestamp);
}

double TrackDecoder::PixelAspect() const {
  for (const AVRational shape :
       {track_->pixel_shape, frame_->sample_aspect_ratio, track_->codec->sample_aspect_ratio}) {
    if (shape.num > 0 && shape.den > 0)
      return orientation_.SwapsAxes() ? 1 / av_q2d(shape) : av_q2d(shape);
  }
  return 1;
}

double TrackDecoder::PeriodS() const {
  if (track_->period_s > 0) return track_->period_s;
  return codec_->framerate.num > 0 && codec_->framerate.den > 0 ? 1 / av_q2d(codec_->framerate) : 0;
}

}  // namespace flowslam
