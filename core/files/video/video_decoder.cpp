#include "video/video_decoder.h"

#include <fmt/format.h>

#include "flowslam/error.h"
#include "video/picture_clock.h"
#include "video/track_decoder.h"
#include "video/video_file.h"

namespace flowslam {

struct OpenChapter {
  OpenChapter(const std::filesystem::path& path, bool deinterlace)
      : file(path), decoder(file.PictureTrack(), path, {.deinterlace = deinterlace}) {}

  VideoFile file;
  TrackDecoder decoder;
  int pictures = 0;
};

static cv::Size SizeOf(const VideoFile& file) {
  return {file.PictureTrack()->codec->width, file.PictureTrack()->codec->height};
}

struct VideoDecoder::State {
  explicit State(Recording given)
      : recording(std::move(given)),
        open(std::make_unique<OpenChapter>(recording.chapters.front(), recording.deinterlace)),
        expected_count(open->file.ExpectedCount()) {
    notes.is_spherical = open->file.PictureTrack()->is_spherical;
    for (std::size_t i = 1; i < recording.chapters.size(); ++i) CheckChapter(recording.chapters[i]);
  }

  void CheckChapter(const std::filesystem::path& path) {
    const VideoFile file(path);
    expected_count += file.ExpectedCount();
    const cv::Size first = SizeOf(open->file);
    if (SizeOf(file) == first) return;
    throw InputError(
        fmt::format("{} is {}x{}, but {} is {}x{}, so they are not one recording; name only the "
                    "files that are",
                    path.string(), SizeOf(file).width, SizeOf(file).height,
                    recording.chapters.front().string(), first.width, first.height));
  }

  Picture Timed(Picture picture) {
    const double period_s = open->decoder.PeriodS();
    picture.time =
        clock.TimeOf(open->decoder.StampS(), period_s > 0 ? period_s : 1 / recording.fps);
    ++open->pictures;
    notes.pixel_aspect = open->decoder.PixelAspect();
    notes.times_source = open->file.PictureTrack()->has_times ? "the container"
                         : period_s > 0
                             ? fmt::format("the pictures' header, {:g} a second", 1 / period_s)
                             : fmt::format("input.fps, {:g} a second", recording.fps);
    return picture;
  }

  void EndChapter() {
    if (const std::string sign = open->file.SignOfTruncation(open->pictures); !sign.empty()) {
      notes.truncation = fmt::format("{} is truncated or damaged: {}; copy it again",
                                     recording.chapters[chapter].string(), sign);
    }
    open.reset();
    if (!notes.truncation.empty() || ++chapter == recording.chapters.size()) return;
    open = std::make_unique<OpenChapter>(recording.chapters[chapter], recording.deinterlace);
    clock.Restart();
  }

  const Recording recording;
  std::size_t chapter = 0;
  std::unique_ptr<OpenChapter> open;  ///< Null after the last.
  std::int64_t expected_count;
  PictureClock clock;
  SourceNotes notes;
};

VideoDecoder::VideoDecoder(Recording recording)
    : state_(std::make_unique<State>(std::move(recording))) {}

VideoDecoder::~VideoDecoder() = default;

std::optional<Picture> VideoDecoder::Next() {
  for (; state_->open; state_->EndChapter()) {
    OpenChapter& chapter = *state_->open;
    if (auto picture = chapter.decoder.Next([&] { return chapter.file.NextPacket(); }))
      return state_->Timed(std::move(*picture));
  }
  return {};
}

int VideoDecoder::ExpectedCount() const {
  return static_cast<int>(std::min<std::int64_t>(state_->expected_count, INT_MAX));
}

const SourceNotes& VideoDecoder::Notes() const { return state_->notes; }

std::vector<double> ChapterStartsS(const std::vector<std::filesystem::path>& chapters) {
  std::vector<double> starts_s{0};
  for (std::size_t i = 0; i + 1 < chapters.size(); ++i) {
    const VideoFile file(chapters[i]);
    starts_s.push_back(starts_s.back() + file.ExpectedCount() * file.PictureTrack()->period_s);
  }
  return starts_s;
}

}  // namespace flowslam
