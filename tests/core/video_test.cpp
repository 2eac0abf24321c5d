#include "frames/sequence.h"
#include "images/image_writing.h"
#include "tests/checks.h"
#include "video/ffmpeg.h"

namespace flowslam::testing {

/// Thirty frames of a test picture, at ten a second.
static const std::string kPattern = "-f lavfi -i testsrc=s=96x64:r=10:d=3 ";

struct Decoded {
  explicit Decoded(const fs::path& file, double fps = 10) {
    VideoDecoder decoder({{file}, fps});
    while (const auto picture = decoder.Next()) times_s.push_back(Seconds(picture->time));
    truncation = decoder.Notes().truncation;
    times_source = decoder.Notes().times_source;
  }

  std::vector<double> times_s;
  std::string truncation;
  std::string times_source;
};

TEST_CASE("a whole video is not called truncated, and one that is cut off is") {
  const TemporaryFolder folder;
  Ffmpeg(kPattern + "-pix_fmt yuv420p -g 10 -movflags faststart", folder / "whole.mp4");
  Written(folder / "chapters.txt",
          ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=9\ntitle=All\n");
  const std::vector<std::tuple<std::string, std::string, std::size_t>> videos{
      {"short sound.avi", "-i whole.mp4 -f lavfi -i sine=d=1 -c:v libx264 -c:a pcm_s16le", 30},
      {"long chapter.mp4",
       "-i whole.mp4 -i chapters.txt -map_chapters 1 -c copy -movflags faststart", 30},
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
  // The edit list that FFmpeg 7 writes would cut off the last frame.
  const Decoded video(Ffmpeg(kPattern +
                                 "-use_editlist 0 "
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
  VideoDecoder decoder({{Ffmpeg("-i frame.png -c:v ffv1", folder / "thermal.mkv")}});
  CHECK(decoder.Next().value().image().at<std::uint16_t>(63, 95) == 29'315);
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

TEST_CASE("a turn that only the pictures state is applied") {
  const TemporaryFolder folder;
  const fs::path file = Ffmpeg(kPattern +
                                   "-vf transpose=clock -pix_fmt yuv420p -g 1 -bsf:v "
                                   "h264_metadata=display_orientation=insert:rotate=90",
                               folder / "turned.mp4");
  const cv::Mat1b upright =
      Sequence({Ffmpeg(kPattern + "-pix_fmt yuv420p", folder / "upright.mp4")})
          .Next()
          .value()
          .frame.grey;
  const cv::Mat1b shown = Sequence({file}).Next().value().frame.grey;
  REQUIRE(shown.size() == upright.size());
  CHECK(cv::norm(shown, upright, cv::NORM_L1) < 4.0 * static_cast<double>(shown.total()));
}

TEST_CASE("a video with no times takes the rate of its pictures' header, or else input.fps") {
  const TemporaryFolder folder;
  const std::string hevc = "-pix_fmt yuv420p -c:v libx265 -x265-params log-level=none";
  for (const fs::path& file :
       {Ffmpeg(kPattern, folder / "bare.mjpeg"),
        Ffmpeg(kPattern + hevc + ":vui-timing-info=0", folder / "bare.hevc")}) {
    const Decoded video(file, 5);
    CHECK(video.times_s.at(29) == doctest::Approx(5.8));
    CheckContains(video.times_source, {"input.fps, 5"});
  }
  const Decoded timed(Ffmpeg(kPattern + "-pix_fmt yuv420p", folder / "timed.h264"), 5);
  CHECK(timed.times_s.at(29) == doctest::Approx(2.9));
  CheckContains(timed.times_source, {"header, 10"});
}

TEST_CASE("text is no video") {
  const TemporaryFolder folder;
  std::string rows;
  for (int i = 0; i < 500; ++i) rows += "1.0 0.0 0.0 0.5 0.0 1.0 0.0 0.25\n";
  CheckContains(Refusal([&] { Sequence({Written(folder / "poses.txt", rows)}); }),
                {"poses.txt is not a video"});
}

TEST_CASE("the library leaves FFmpeg's log level as it is") {
  const TemporaryFolder folder;
  const int before = av_log_get_level();
  av_log_set_level(AV_LOG_WARNING);
  CHECK(Decoded(Ffmpeg(kPattern, folder / "video.mp4")).times_s.size() == 30);
  CHECK(av_log_get_level() == AV_LOG_WARNING);
  av_log_set_level(before);
}

TEST_CASE("the chapters of a video are one recording, by their folder or by their names") {
  const TemporaryFolder folder;
  fs::create_directory(folder / "card");
  const auto chapter = [&](const std::string& name, int first, int count) {
    return Ffmpeg(fmt::format("-framerate 10 -start_number {} -i {}/image_0/%06d.png -frames:v {} "
                              "-qp 0 -pix_fmt yuv420p",
                              first, ClipFolder().string(), count),
                  folder / "card" / name);
  };
  // GoPro's names do not sort in the order of time.
  const Words chapters{chapter("GX010042.MP4", 0, 4), chapter("GX020042.MP4", 4, 3),
                       chapter("GX010043.MP4", 7, 3)};
  Written(folder / "card/GL010042.LRV", "");
  const Words options{"--config", "kitti", "--calib", ClipFolder() / "calib.txt", "--out"};
  const Outcome by_folder = Succeed(Words{"run", folder / "card"} + options + Words{folder / "a"});
  CheckContains(by_folder.out,
                {"GX010042.MP4, GX020042.MP4, GX010043.MP4", "10 (complete), 0 lost"});
  CheckContains(by_folder.err, {"1 file", "GL010042.LRV"});
  const std::string poses = ReadBytes(folder / "a/trajectory.tum.txt");
  CheckContains(poses, {"\n0.400000000 ", "\n0.900000000 "});

  Succeed(Words{"run"} + chapters + options + Words{folder / "b"});
  Succeed({"run", "--config", folder / "b/config.yaml", "--out", folder / "c"});
  CHECK(ReadBytes(folder / "c/trajectory.tum.txt") == poses);
  CheckRefused({"run", chapters[0], Ffmpeg(kPattern, folder / "other.mp4")},
               {"other.mp4 is 96x64", "not one recording"});
  CheckRefused({"run", ClipFolder(), chapters[0]}, {"only a video"});
}

}  // namespace flowslam::testing
