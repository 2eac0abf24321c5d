// The videos are made by the ffmpeg command, so that they are what users have.
#include "frames/sequence.h"
#include "images/image_writing.h"
#include "tests/checks.h"
#include "text/escaping.h"
#include "video/video_decoder.h"

namespace flowslam::testing {

/// Thirty frames of a test picture, at ten a second.
static const std::string kPattern = "-f lavfi -i testsrc=s=96x64:r=10:d=3 ";

static fs::path Ffmpeg(const std::string& arguments, const fs::path& out) {
  const std::string command =
      fmt::format("cd {} && ffmpeg -nostdin -v error -y {} {}",
                  QuoteShell(out.parent_path().string()), arguments, QuoteShell(out.string()));
  REQUIRE_MESSAGE(std::system(command.c_str()) == 0, command);
  return out;
}

struct Decoded {
  explicit Decoded(const fs::path& file) {
    VideoDecoder decoder(file);
    while (decoder.Advance()) times_s.push_back(Seconds(decoder.Time()));
    truncation = decoder.SignOfTruncation();
  }

  std::vector<double> times_s;
  std::string truncation;
};

TEST_CASE("a whole video is not called truncated, and one that is cut off is") {
  const TemporaryFolder folder;
  Ffmpeg(kPattern + "-pix_fmt yuv420p -g 10 -movflags faststart", folder / "whole.mp4");
  const std::vector<std::tuple<std::string, std::string, std::size_t>> videos{
      {"trimmed.mp4", "-ss 0.5 -i whole.mp4 -c copy -movflags faststart", 25},
      {"long sound.mkv", "-i whole.mp4 -f lavfi -i sine=d=4 -c:v copy -c:a aac", 30},
      {"late.mkv", "-i whole.mp4 -c copy -output_ts_offset 10", 30},
      {"late.mp4", "-i whole.mp4 -c copy -output_ts_offset 10 -movflags faststart", 30},
      {"http:motion.avi", "-i whole.mp4 -c:v mjpeg", 30}};
  for (const auto& [name, arguments, frames] : videos) {
    const fs::path file = Ffmpeg(arguments, folder / name);
    CAPTURE(file);
    const Decoded whole(file);
    CHECK(whole.truncation.empty());
    REQUIRE(whole.times_s.size() == frames);
    CHECK(whole.times_s.back() == doctest::Approx(0.1 * (frames - 1)));
    fs::resize_file(file, fs::file_size(file) * 3 / 4);
    CheckContains(Decoded(file).truncation, {"after"});
  }
}

TEST_CASE("a variable frame rate keeps its times to the last frame") {
  const TemporaryFolder folder;
  const Decoded video(Ffmpeg(kPattern +
                                 "-vf 'settb=1/1000,setpts=if(lt(N\\,20)\\,N*33\\,660+(N-20)*100)' "
                                 "-fps_mode vfr -enc_time_base 1/1000 -pix_fmt yuv420p",
                             folder / "vfr.mp4"));
  REQUIRE(video.times_s.size() == 30);
  CHECK(video.times_s[19] == doctest::Approx(0.627));
  CHECK(video.times_s[29] == doctest::Approx(1.56));
  CHECK(video.truncation.empty());
}

TEST_CASE("pixels that are not square get two focal lengths") {
  const TemporaryFolder folder;
  const fs::path file = Ffmpeg(kPattern + "-vf setsar=4/3 -pix_fmt yuv420p", folder / "wide.mp4");
  const Camera camera = Sequence({.path = file, .fov_deg = 90}).Pinhole();
  CHECK(camera.fx == doctest::Approx(48));
  CHECK(camera.fy == doctest::Approx(64));
}

TEST_CASE("a video of 16-bit grey keeps its depth") {
  const TemporaryFolder folder;
  WriteImage(folder / "frame.png", cv::Mat1w(64, 96, 29'315));
  VideoDecoder decoder(Ffmpeg("-i frame.png -c:v ffv1", folder / "thermal.mkv"));
  REQUIRE(decoder.Advance());
  CHECK(decoder.Image().at<std::uint16_t>(63, 95) == 29'315);
}

TEST_CASE("a phone's portrait video is turned upright") {
  const TemporaryFolder folder;
  cv::Mat1b stored(64, 96, 30);
  stored(cv::Rect(0, 0, 32, 32)) = 220;
  WriteImage(folder / "frame.png", stored);
  WriteVideo(folder / "phone.mov", {folder / "frame.png", folder / "frame.png"});
  // The track header's matrix, in 16.16 fixed point: [0 1 0; -1 0 0] turns clockwise.
  std::string bytes = ReadBytes(folder / "phone.mov");
  bytes.replace(bytes.find("tkhd") + 44, 20,
                std::string("\0\0\0\0\0\1\0\0\0\0\0\0\xFF\xFF\0\0\0\0\0\0", 20));
  const cv::Mat1b shown =
      Sequence({Written(folder / "phone.mov", bytes)}).Next().value().frame.grey;
  REQUIRE(shown.size() == cv::Size(64, 96));
  CHECK(shown(10, 54) > 200);
}

}  // namespace flowslam::testing
