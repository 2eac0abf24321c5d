#include "video/video_decoder.h"

#include <fmt/format.h>
#include <tbb/global_control.h>

#include <opencv2/core.hpp>
#include <span>
#include <thread>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
}

#include "flowslam/error.h"
#include "images/image_file.h"
#include "text/url.h"

namespace flowslam {

struct FreeInFfmpeg {
  void operator()(AVFormatContext* format) const { avformat_close_input(&format); }
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  void operator()(SwsContext* converter) const { sws_freeContext(converter); }
};
template <typename T>
using Owned = std::unique_ptr<T, FreeInFfmpeg>;

namespace {

[[noreturn]] void RefuseVideo(const std::filesystem::path& file) {
  throw InputError(fmt::format(
      "{} is not a video, or is truncated before its index; check that it plays, or copy it again",
      file.string()));
}

using FfmpegOptions = std::initializer_list<std::pair<const char*, const char*>>;

/// Opens `url` into `format`, or returns FFmpeg's error. `name` is for messages.
int OpenContainer(Owned<AVFormatContext>& format, const std::string& url, const std::string& name,
                  FfmpegOptions options, AVIOInterruptCB interrupt = {}) {
  av_log_set_level(AV_LOG_FATAL);
  AVDictionary* dictionary = nullptr;
  for (const auto& [key, value] : options) av_dict_set(&dictionary, key, value, 0);
  AVFormatContext* opened = avformat_alloc_context();
  opened->interrupt_callback = interrupt;
  const int error = avformat_open_input(&opened, url.c_str(), nullptr, &dictionary);
  av_dict_free(&dictionary);
  format.reset(opened);
  if (!format) return error;
  // Looking into the streams decodes a picture, so a size that the header gives is checked first.
  for (const AVStream* stream : std::span(format->streams, format->nb_streams)) {
    RequireImageWithinLimit(name, stream->codecpar->width, stream->codecpar->height);
  }
  return avformat_find_stream_info(format.get(), nullptr);
}

Owned<AVFormatContext> OpenVideoFile(const std::filesystem::path& file) {
  Owned<AVFormatContext> format;
  if (OpenContainer(format, "file:" + file.string(), file, {{"protocol_whitelist", "file"}}) < 0) {
    RefuseVideo(file);
  }
  return format;
}

Owned<AVFormatContext> OpenStream(const std::string& url, std::stop_token& closing) {
  constexpr std::array kSchemes{"rtsp", "rtsps", "rtmp", "rtmps", "rtp",
                                "srt",  "udp",   "tcp",  "http",  "https"};
  const std::string name = WithoutPassword(url);
  const std::string scheme = UrlScheme(url);
  if (std::ranges::count(kSchemes, scheme) == 0) {
    throw InputError(fmt::format("{} is no stream; name a file by its path, or use one of: {}",
                                 name, fmt::join(kSchemes, ", ")));
  }
  avformat_network_init();
  const std::string protocols = fmt::format("{},tls,crypto", fmt::join(kSchemes, ","));
  const auto is_closing = [](void* token) {
    return static_cast<int>(static_cast<std::stop_token*>(token)->stop_requested());
  };
  Owned<AVFormatContext> format;
  const int error = OpenContainer(format, scheme + url.substr(scheme.size()), name,
                                  {{"protocol_whitelist", protocols.c_str()},
                                   // Frames pile up while FFmpeg studies the stream.
                                   {"analyzeduration", "100000"},
                                   {"fpsprobesize", "0"},
                                   // Unlike UDP, TCP loses no part of a picture.
                                   {"rtsp_flags", "prefer_tcp"}},
                                  {is_closing, &closing});
  if (error >= 0) return format;
  std::array<char, AV_ERROR_MAX_STRING_SIZE> cause{};
  av_strerror(error, cause.data(), cause.size());
  throw InputError(
      fmt::format("cannot open the stream {}: {}; check that ffplay shows it", name, cause.data()));
}

Owned<AVCodecContext> OpenCodec(const std::filesystem::path& file, const AVStream& stream,
                                bool live) {
  // Each thread holds pictures of its own, which delays them, and more than this many gain little.
  const std::size_t max_threads = live ? 1 : 8;
  RequireImageWithinLimit(file, stream.codecpar->width, stream.codecpar->height);
  const AVCodec* decoder = avcodec_find_decoder(stream.codecpar->codec_id);
  Owned<AVCodecContext> codec(avcodec_alloc_context3(decoder));
  if (decoder != nullptr && avcodec_parameters_to_context(codec.get(), stream.codecpar) >= 0) {
    codec->max_pixels = kMaxImagePixels;
    codec->pkt_timebase = stream.time_base;
    codec->thread_count = static_cast<int>(
        std::min(max_threads,
                 tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism)));
    if (avcodec_open2(codec.get(), decoder, nullptr) >= 0) return codec;
  }
  throw InputError(fmt::format("{}: FFmpeg cannot decode its {} stream; convert it to H.264",
                               file.string(), avcodec_get_name(stream.codecpar->codec_id)));
}

/// The display matrix shows the stored point (x, y) at (a x + c y, b x + d y).
struct Orientation {
  std::int64_t a = 1;
  std::int64_t b = 0;
  std::int64_t c = 0;
  std::int64_t d = 1;

  bool SwapsAxes() const { return std::abs(b) > std::abs(a); }

  cv::Mat Apply(const cv::Mat& stored) const {
    cv::Mat shown = SwapsAxes() ? stored.t() : stored.clone();
    if ((SwapsAxes() ? c : a) < 0) cv::flip(shown, shown, 1);
    if ((SwapsAxes() ? b : d) < 0) cv::flip(shown, shown, 0);
    return shown;
  }
};

Orientation OrientationOf(const AVStream& stream) {
#if LIBAVFORMAT_VERSION_MAJOR < 61
  const void* data = av_stream_get_side_data(&stream, AV_PKT_DATA_DISPLAYMATRIX, nullptr);
#else
  const AVPacketSideData* entry =
      av_packet_side_data_get(stream.codecpar->coded_side_data, stream.codecpar->nb_coded_side_data,
                              AV_PKT_DATA_DISPLAYMATRIX);
  const void* data = entry != nullptr ? entry->data : nullptr;
#endif
  if (data == nullptr) return {};
  const auto* matrix = static_cast<const std::int32_t*>(data);
  return {matrix[0], matrix[1], matrix[3], matrix[4]};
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

}  // namespace

struct VideoDecoder::State {
  void ChooseStream(const std::string& name) {
    const int index = av_find_best_stream(format.get(), AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
    if (index < 0) RefuseVideo(name);
    stream = format->streams[index];
    codec = OpenCodec(name, *stream, IsStream());
    for (const AVRational rate : {stream->r_frame_rate, stream->avg_frame_rate}) {
      if (rate.num > 0 && rate.den > 0) period_s = 1 / av_q2d(rate);
    }
  }

  /// Holds back a picture that a server sent early, and times one whose format has no times.
  void FollowClock() {
    using Clock = std::chrono::steady_clock;
    if (pictures == 1) first_arrival = Clock::now();
    const auto elapsed_s = [&] {
      return std::chrono::duration<double>(Clock::now() - first_arrival).count();
    };
    while (paced && elapsed_s() < time_s && !closing.stop_requested()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    if (!paced && (format->iformat->flags & AVFMT_NOTIMESTAMPS) != 0) time_s = elapsed_s();
  }

  bool IsStream() const { return closing.stop_possible(); }

  /// Gives the decoder the stream's next packet, or tells it that there are no more.
  void Feed() {
    for (; (read_error = av_read_frame(format.get(), packet.get())) >= 0;
         av_packet_unref(packet.get())) {
      last_packet_is_cut = (packet->flags & AV_PKT_FLAG_CORRUPT) != 0;
      if (packet->pts != AV_NOPTS_VALUE) {
        const double unit_s = av_q2d(format->streams[packet->stream_index]->time_base);
        end_s = std::max(end_s, unit_s * (static_cast<double>(packet->pts) + packet->duration));
      }
      if (packet->stream_index != stream->index) continue;
      if (awaits_key_frame && (packet->flags & AV_PKT_FLAG_KEY) == 0) continue;
      awaits_key_frame = false;
      avcodec_send_packet(codec.get(), packet.get());  // A damaged one costs only its own picture.
      av_packet_unref(packet.get());
      return;
    }
    avcodec_send_packet(codec.get(), nullptr);
  }

  /// A picture without a usable time follows the one before at the usual interval.
  void TimePicture() {
    const bool stamped = frame->best_effort_timestamp != AV_NOPTS_VALUE;
    const double stamp_s =
        av_q2d(stream->time_base) * static_cast<double>(frame->best_effort_timestamp);
    const double expected_s = pictures == 0 ? 0 : time_s + period_s;
    if (stamped && (!origin_s || stamp_s - *origin_s <= time_s)) origin_s = stamp_s - expected_s;
    time_s = stamped ? stamp_s - *origin_s : expected_s;
    ++pictures;
  }

  bool IndexPointsPastTheEnd() const {
    const std::int64_t bytes = format->pb != nullptr ? avio_size(format->pb) : -1;
    const AVIndexEntry* last =
        avformat_index_get_entry(stream, avformat_index_get_entries_count(stream) - 1);
    return bytes > 0 && last != nullptr && last->pos + last->size > bytes;
  }

  double DeclaredSeconds() const {
    return std::max(0.0, static_cast<double>(format->duration) / AV_TIME_BASE);
  }

  // These four concern only a stream.
  std::stop_token closing;
  bool awaits_key_frame = false;
  bool paced = false;
  std::chrono::steady_clock::time_point first_arrival;

  Owned<AVFormatContext> format;
  AVStream* stream = nullptr;
  Owned<AVCodecContext> codec;
  Owned<AVPacket> packet{av_packet_alloc()};
  Owned<AVFrame> frame{av_frame_alloc()};
  Owned<SwsContext> converter;
  double period_s = 0.1;

  int pictures = 0;
  std::optional<double> origin_s;
  double time_s = 0;
  int read_error = 0;
  bool last_packet_is_cut = false;
  double end_s = 0;  ///< Of the packets of all streams, sound included.
};

VideoDecoder::VideoDecoder(const std::filesystem::path& file) : state_(std::make_unique<State>()) {
  state_->format = OpenVideoFile(file);
  state_->ChooseStream(file);
}

VideoDecoder::VideoDecoder(const std::string& url, std::stop_token closing)
    : state_(std::make_unique<State>()) {
  state_->closing = std::move(closing);
  state_->format = OpenStream(url, state_->closing);
  state_->ChooseStream(WithoutPassword(url));
  state_->awaits_key_frame = true;
  AVIOContext* bytes = state_->format->pb;
  state_->paced = bytes != nullptr && avio_size(bytes) > 0;
}

VideoDecoder::~VideoDecoder() = default;

bool VideoDecoder::Advance() {
  // Once the packets have ended, only the few pictures that the decoder holds can still fail.
  for (int failures_left = 100; failures_left > 0;
       failures_left -= static_cast<int>(state_->read_error < 0)) {
    const int status = avcodec_receive_frame(state_->codec.get(), state_->frame.get());
    if (status == AVERROR_EOF) break;
    if (status >= 0) {
      state_->TimePicture();
      if (state_->IsStream()) state_->FollowClock();
      return !state_->closing.stop_requested();
    }
    state_->Feed();
  }
  return false;
}

Nanoseconds VideoDecoder::Time() const { return std::llround(std::min(state_->time_s, 1e9) * 1e9); }

cv::Mat VideoDecoder::Image() {
  const cv::Mat stored = ConvertPixels(*state_->frame, state_->converter);
  return stored.empty() ? stored : OrientationOf(*state_->stream).Apply(stored);
}

double VideoDecoder::PixelAspect() const {
  const AVRational ratio =
      av_guess_sample_aspect_ratio(state_->format.get(), state_->stream, nullptr);
  if (ratio.num <= 0) return 1;
  return OrientationOf(*state_->stream).SwapsAxes() ? 1 / av_q2d(ratio) : av_q2d(ratio);
}

int VideoDecoder::ExpectedCount() const {
  // A file that was cut without encoding it again still counts the pictures that it hides.
  const double by_time = std::round(state_->DeclaredSeconds() / state_->period_s);
  const auto by_count = static_cast<double>(state_->stream->nb_frames);
  return static_cast<int>(
      std::min({by_time > 0 ? by_time : by_count, by_count > 0 ? by_count : by_time, 1e9}));
}

std::string VideoDecoder::SignOfTruncation() const {
  const State& state = *state_;
  // A packet need not say how long it lasts.
  const double slack_s = 0.1 + 2 * state.period_s;
  const bool ends_early = state.format->duration_estimation_method == AVFMT_DURATION_FROM_STREAM &&
                          state.end_s > 0 && state.end_s + slack_s < state.DeclaredSeconds();
  if (state.read_error == AVERROR_EOF && !state.last_packet_is_cut && !ends_early &&
      !state.IndexPointsPastTheEnd()) {
    return "";
  }
  if (state.stream->nb_frames > state.pictures) {
    return fmt::format("it ends after {} of its {} frames", state.pictures,
                       state.stream->nb_frames);
  }
  return ends_early ? fmt::format("it ends after {:.1f} of its {:.1f} seconds", state.end_s,
                                  state.DeclaredSeconds())
                    : fmt::format("it breaks off after {} frames", state.pictures);
}

std::vector<DataPacket> ReadDataTrack(const std::filesystem::path& file, std::string_view tag,
                                      std::size_t max_packets, std::size_t max_bytes) {
  const Owned<AVFormatContext> format = OpenVideoFile(file);
  const AVStream* track = nullptr;
  for (AVStream* stream : std::span(format->streams, format->nb_streams)) {
    const bool is_wanted =
        track == nullptr && stream->codecpar->codec_tag == MKTAG(tag[0], tag[1], tag[2], tag[3]);
    if (is_wanted) track = stream;
    stream->discard = is_wanted ? AVDISCARD_NONE : AVDISCARD_ALL;
  }
  std::vector<DataPacket> packets;
  const Owned<AVPacket> packet(av_packet_alloc());
  for (std::size_t bytes = 0; track != nullptr && packets.size() < max_packets &&
                              av_read_frame(format.get(), packet.get()) >= 0;
       av_packet_unref(packet.get())) {
    if (packet->stream_index != track->index || packet->pts == AV_NOPTS_VALUE) continue;
    bytes += packet->size + sizeof(DataPacket);
    if (bytes > max_bytes) {
      throw InputError(
          fmt::format("{}: its {} track is over the limit of {} MB; cut the video into parts",
                      file.string(), tag, max_bytes >> 20));
    }
    const double tick_s = av_q2d(track->time_base);
    const double start_s = tick_s * static_cast<double>(packet->pts);
    packets.push_back({start_s,
                       start_s + tick_s * static_cast<double>(packet->duration),
                       {packet->data, packet->data + packet->size}});
  }
  return packets;
}

}  // namespace flowslam
