#include <opencv2/imgproc.hpp>

#include "lenses/rectifier.h"
#include "tests/checks.h"

namespace flowslam::testing {

static Calibration Parsed(const std::string& text) {
  return ParseCalibration(text, "camera", {0, {640, 480}});
}

TEST_CASE("an unusable calibration is refused with its cause") {
  const auto refusal = [](const std::string& text) {
    return Refusal([&] { FitToImage(Parsed(text), {{640, 480}}, Resizing::kNone); });
  };
  CheckContains(refusal("0 0 320 240"), {"camera", "focal length"});
  CheckContains(refusal("camera_model: omni\nintrinsics: [1, 500, 500, 320, 240]"),
                {"omni", "radial-tangential", "equidistant"});
  CheckContains(refusal("1 FOV 640 480 500 500 320 240 0.9"), {"FOV", "equidistant"});
  CheckContains(refusal("1 PINHOLE 1280 960 500 500 640 480"),
                {"640x480", "1280x960", "--rescale-calib"});
  CheckContains(refusal("1000 1000 640 480"), {"640x480", "1280x960", "--rescale-calib"});
  CheckContains(refusal("333 333 213 160"), {"640x480", "426x", "--rescale-calib"});
  CheckContains(refusal("4.25 4.25 320 240"), {"178 degrees", "pixels", "millimetres"});
  CheckContains(refusal("500,5 500,5 320,0 240,0"), {"decimal comma"});
  CheckContains(refusal("hello: world"), {"no calibration", "Kalibr", "COLMAP", "fx fy cx cy"});
  CheckContains(refusal("500 510 320 240 0 0 0 0 752"), {"752", "as no lens does"});
  CheckContains(refusal("{fx: 500, fy: 500, cx: 320, cy: 240, k1: 752}"),
                {"752", "as no lens does"});
  CheckContains(refusal("500 510 320 240\nsize 640x480"), {"camera:2", "'size'", "Kalibr"});
  CheckContains(refusal("640 480 525 525 320 240"), {"outside", "fx fy cx cy"});
  // A long lens has large coefficients, which do little.
  CHECK(refusal("4000 4000 320 240 0.5 -30 0 0 752") == "accepted");
}

TEST_CASE("rescaling a calibration keeps the pixel centres") {
  const Camera camera =
      FitToImage(Parsed("1 PINHOLE 1280 960 1000 1000 640 480"), {{640, 480}}, Resizing::kSameShape)
          .camera;
  CHECK(camera.Matrix() == Camera{0, 0, 500, 500, 319.5, 239.5}.Matrix());
  CHECK(CalibrationFromFov(90, {{640, 480}}).camera.fx == doctest::Approx(320));
}

TEST_CASE("a calibration changes its shape only for frames that are known to be squeezed") {
  const Calibration wide = Parsed("1 PINHOLE 1920 1080 1200 1200 960 540");
  CheckContains(Refusal([&] {
                  FitToImage(wide, {{1440, 1080}}, Resizing::kSameShape);
                }),
                {"change of shape", "crop", "input.stretch_calib"});
  CheckContains(Refusal([&] {
                  FitToImage(wide, {{1080, 1920}}, Resizing::kAnyShape);
                }),
                {"orientation"});
  for (const Calibration& fitted :
       {FitToImage(wide, {{1440, 1080}}, Resizing::kAnyShape),
        FitToImage(wide, {{1440, 1080}, 4.0 / 3}, Resizing::kSameShape)}) {
    CHECK(fitted.camera.fx == 900);
    CHECK(fitted.camera.fy == 1200);
  }
  // A crop moves the centre on one axis, and is no other size.
  CHECK(FitToImage(Parsed("500 500 320 170"), {{640, 480}}, Resizing::kNone).camera.fx == 500);
}

TEST_CASE("a calibration that is written reads back as the same numbers") {
  for (Calibration written :
       {Calibration{"", {640, 480, 1000.0 / 3, 334, 320.1, 239.9}},
        {"",
         {640, 480, 300, 300, 320, 240},
         Lens::kRadialTangential,
         {-0.1 / 3, 2e-7, 0, 0, 0, 0.5}},
        {"", {640, 480, 300, 300, 320, 240}, Lens::kEquidistant, {0, 0, 0, 0}}}) {
    const Calibration read = Parsed(FormatCalibration(written));
    CHECK(read.camera.Matrix() == written.camera.Matrix());
    CHECK(read.camera.height == 480);
    CHECK(read.lens == written.lens);
    written.distortion.resize(read.distortion.size());
    CHECK(read.distortion == written.distortion);
  }
}

TEST_CASE("rectification puts a point where the pinhole sees it") {
  const Camera camera{640, 480, 300, 300, 320, 240};
  const Eigen::Vector2d point(0.7, -0.4);
  const double radius = point.norm();
  const double angle = std::atan(radius);
  for (const auto& [lens, factor] :
       {std::pair(Lens::kRadialTangential, 1 + 0.1 * radius * radius),
        {Lens::kEquidistant, angle * (1 + 0.1 * angle * angle) / radius}}) {
    const Eigen::Vector2d distorted = 256 * camera.Project((factor * point).homogeneous());
    cv::Mat1b image = cv::Mat1b::zeros(480, 640);
    cv::circle(image, cv::Point2d(distorted.x(), distorted.y()), 4 * 256, 255, cv::FILLED,
               cv::LINE_AA, 8);
    const Rectifier rectifier({"", camera, lens, {0.1, 0, 0, 0}}, 320, {});
    const Frame frame = rectifier.Rectify(image);
    const cv::Moments blob = cv::moments(frame.grey);
    CHECK((Eigen::Vector2d(blob.m10, blob.m01) / blob.m00 -
           rectifier.Pinhole().Project(point.homogeneous()))
              .norm() < 0.3);
    CHECK(frame.mask(120, 160) != 0);
    CHECK((frame.mask(5, 5) == 0) ==
          (lens == Lens::kRadialTangential));  // Only it leaves a border.
  }
}

}  // namespace flowslam::testing
