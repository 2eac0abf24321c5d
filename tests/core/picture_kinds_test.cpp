// Pictures that are not one view of one moment.
#include <opencv2/imgproc.hpp>

#include "frames/sequence.h"
#include "images/fields.h"
#include "images/image_writing.h"
#include "images/picture_kinds.h"
#include "tests/checks.h"
#include "tests/support/footage.h"
#include "tests/support/lens_walks.h"

namespace flowslam::testing {

static cv::Mat1b RoomFrom(double x_m, double yaw_rad = 0) {
  return Footage(SmallRoom(), 1,
                 [&](int) {
                   return Heading({x_m, -1.4, -2}, yaw_rad, -0.3);
                 })
      .frames[0];
}

static fs::path FolderOf(const cv::Mat& picture, const fs::path& folder) {
  for (const char* name : {"0.png", "1.png"}) Written(folder / name, EncodeImage(".png", picture));
  return folder;
}

static double MeanGap(const cv::Mat& left, const cv::Mat& right) {
  return cv::norm(left, right, cv::NORM_L1) / static_cast<double>(left.total());
}

TEST_CASE("an interlaced frame gives the moment of its first field, with or without a flag") {
  const std::array moments{RoomFrom(0), RoomFrom(0, 0.03)};
  cv::Mat1b woven = moments[0].clone();
  for (int row = 1; row < woven.rows; row += 2) moments[1].row(row).copyTo(woven.row(row));
  const TemporaryFolder folder;
  FolderOf(woven, folder / "");
  const std::string flagged = "-i %d.png -flags +ildct+ilme -crf 8 -pix_fmt yuv420p -vf setfield=";
  for (const auto& [input, first] : {std::pair(folder / "", 0),
                                     {Ffmpeg(flagged + "tff", folder / "top.mp4"), 0},
                                     {Ffmpeg(flagged + "bff", folder / "bottom.mp4"), 1}}) {
    Sequence sequence({input});
    CHECK(MeanGap(sequence.Next().value().frame.grey, moments[first]) <
          MeanGap(woven, moments[first]) / 3);
    CheckContains(sequence.DescribePicture(), {"one field of 1 interlaced"});
  }
  CHECK(MeanGap(Sequence({.path = folder / "", .deinterlace = false}).Next().value().frame.grey,
                woven) == 0);
}

TEST_CASE("no ordinary picture is taken for another kind") {
  cv::Mat1b noise(200, 400);
  cv::RNG(1).fill(noise, cv::RNG::UNIFORM, 0, 255);
  cv::Mat1b mosaic = RoomFrom(0) / 2;
  for (int i = 0; i < mosaic.size().area(); ++i) mosaic(i) += 50 * (i % 2 + i / mosaic.cols % 2);
  cv::Mat1b two_scenes;
  cv::hconcat(RoomFrom(0), RoomFrom(0, 2), two_scenes);
  cv::Mat1b framed;
  cv::copyMakeBorder(RoomFrom(0), framed, 10, 10, 100, 100, cv::BORDER_CONSTANT);
  for (const cv::Mat1b& picture :
       {noise, mosaic, two_scenes, framed, cv::Mat1b(200, 400, 90),
        cv::Mat1b(RoomFrom(0).rowRange(0, 160)), SharedClip().frames[0].grey}) {
    CHECK_FALSE(IsCombed(picture));
    CHECK_FALSE(LooksEquirectangular(picture));
    CHECK(FindTwoViews(picture) == Split::kNone);
  }
}

TEST_CASE("two views in one frame are named, and one is taken") {
  const std::array views{RoomFrom(0), RoomFrom(0.12)};
  const TemporaryFolder folder;
  for (const auto& [first, second] : {std::pair("left", "right"), {"top", "bottom"}}) {
    cv::Mat both;
    first == std::string("left") ? cv::hconcat(views[0], views[1], both)
                                 : cv::vconcat(views[0], views[1], both);
    const fs::path input = FolderOf(both, folder / first);
    Sequence found({input});
    CheckContains(found.Warnings().at(0), {"two views", "input.half", "--right half"});
    CHECK(MeanGap(found.Next().value().frame.grey, views[0]) == 0);

    Sequence chosen({.path = input, .right = "half", .baseline_m = 0.12, .half = second});
    CHECK(chosen.Warnings().empty());
    const InputFrame frame = chosen.Next().value();
    CHECK(MeanGap(frame.frame.grey, views[1]) == 0);
    CHECK(MeanGap(frame.readings.second_camera.value().grey, views[0]) == 0);

    CHECK(Sequence({.path = input, .half = "whole"}).OriginalSize() == both.size());
    Written(input / "calib.txt", "250 250 159.5 119.5");
    CHECK(Sequence({input}).OriginalSize() == views[0].size());
    Written(input / "calib.txt", fmt::format("250 250 {} {}", both.cols / 2, both.rows / 2));
    CHECK(Sequence({input}).OriginalSize() == both.size());
  }
}

TEST_CASE("a second camera may be a video") {
  const TemporaryFolder folder;
  const std::array views{RoomFrom(0), RoomFrom(0.12)};
  const fs::path video =
      Ffmpeg("-i %d.png -c:v ffv1", FolderOf(views[1], folder / "other") / "second.mkv");
  Sequence pair({.path = FolderOf(views[0], folder / "own"), .right = video, .baseline_m = 0.12});
  for (int frame = 0; frame < 2; ++frame)
    CHECK(MeanGap(pair.Next().value().readings.second_camera.value().grey, views[1]) < 0.01);
}

TEST_CASE("360-degree pictures are tracked in a view that is cut out of them") {
  const Footage walk = FootageOfSphere(SmallRoom(), {768, 384}, 20, [](int frame) {
    return Heading({-1 + 0.08 * frame, -1.4, -2 + 0.02 * frame}, 0.4 - 0.04 * frame, -0.2);
  });
  const RunLog log = walk.RunWithoutLens();
  CheckContains(log.picture, {"360-degree"});
  CHECK(log.health.verdict == Verdict::kGood);
  CHECK(walk.TurnErrorDeg(log, 0, 19) < 1);
  CHECK(walk.ErrorM(log) < 0.02);
}

}  // namespace flowslam::testing
