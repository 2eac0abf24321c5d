#include "contracts/scale.h"
#include "calls/stages.h"
#include "tests/checks.h"

namespace flowslam::testing {

/// The scale of the clip's step from `frame`, as a share of the true one.
static double RelativeScale(Stages& stages, int frame, const DepthMap& previous,
                            std::string* source = nullptr) {
  const Clip& clip = SharedClip();
  const Eigen::Isometry3d pose = clip.SecondFromFirst(frame, frame + 1);
  const double length = pose.translation().norm();
  const ScaleResult result = checked::Scale(
      stages, {clip.frames[frame], clip.frames[frame + 1], clip.scene.camera,
               ScaleTranslation(pose, 1 / length), clip.Depth(frame).Scaled(1 / length), previous,
               clip.scene.FirstFromCamera(frame)});
  if (source != nullptr) *source = result.source;
  return result.estimate ? result.estimate->scale / length : 0;
}

TEST_CASE("both ground fits find the length of a step") {
  for (const std::string fit : {"photometric", "plane"}) {
    Stages stages(LoadConfig("default", {"scale.plugin=ground-plane", "scale.camera_height_m=1.66",
                                         "scale.ground_fit=" + fit}));
    CHECK(std::abs(RelativeScale(stages, 2, {}) - 1) < 0.02);
  }
}

TEST_CASE("a ground that has never been found gives no metres") {
  const Clip& clip = SharedClip();
  const Frame blank{.grey = cv::Mat1b(clip.frames[0].grey.size(), 99)};
  const DepthMap unknown = DepthMap::Unknown(clip.Depth(0).grid);
  for (const std::string plugin : {"ground-plane", "ground-and-depth"}) {
    Stages stages(LoadConfig("default", {"scale.plugin=" + plugin, "scale.camera_height_m=1.66"}));
    CHECK_FALSE(checked::Scale(
                    stages, {blank, blank, clip.scene.camera,
                             MakePose(Eigen::Matrix3d::Identity(), {0, 0, -1}), unknown, unknown})
                    .metric);
  }
}

TEST_CASE("the depth ratio follows the previous map, unless under 5 % of it overlaps") {
  Stages stages(LoadConfig("default", {"scale.plugin=depth-ratio"}));
  DepthMap previous = SharedClip().Depth(2).Scaled(3);
  CHECK(RelativeScale(stages, 2, previous) == doctest::Approx(3));
  previous.variance.colRange(3, previous.grid.cols).setTo(DepthMap::kUnknown);
  CHECK(RelativeScale(stages, 2, previous) == 0);
}

TEST_CASE("the paper's fusion is the plain average of ground and depth") {
  Stages stages(LoadConfig("paper", {"scale.camera_height_m=1.66"}));
  CHECK(std::abs(RelativeScale(stages, 2, SharedClip().Depth(2).Scaled(1.5)) - 1.25) < 0.01);
}

TEST_CASE("an aerial camera takes its height once, and the tracked height restores a lost scale") {
  Stages stages(LoadConfig("aerial", {"scale.camera_height_m=1.66"}));
  std::string source;
  CHECK(std::abs(RelativeScale(stages, 0, {}, &source) - 1) < 0.01);
  CHECK(source == "ground");
  CHECK(std::abs(RelativeScale(stages, 1, SharedClip().Depth(1).Scaled(1.05), &source) - 1.05) <
        0.01);
  CHECK(source == "depth");
  CHECK(std::abs(RelativeScale(stages, 2, {}, &source) - 1.05) < 0.015);
  CHECK(source == "height");
}

TEST_CASE("external scale reads distances, totals and speeds, by frame or by time") {
  const TemporaryFolder folder;
  const double length = SharedClip().SecondFromFirst(1, 2).translation().norm();
  for (const auto& [quantity, text] : {std::pair("distance", "0\n5\n2\n7"),
                                       {"total-distance", "10\n15\n17"},
                                       {"speed", "9\n10\n30"},
                                       {"speed", "time,speed\n0,20\n1,20"},
                                       {"speed", "0,20\n500000000,20\n1000000000,20"},
                                       {"total-distance", "time [ms],m\n0,0\n2000,40"}}) {
    Stages stages(LoadConfig("default",
                             {"scale.plugin=external",
                              "scale.odometer_file=" + Written(folder / "wheel.txt", text).string(),
                              fmt::format("scale.quantity={}", quantity)}));
    std::string source;
    CHECK(RelativeScale(stages, 1, {}, &source) * length == doctest::Approx(2));
    CHECK(source == "external");
  }
  Stages stages(LoadConfig(
      "default", {"scale.plugin=external",
                  "scale.odometer_file=" + Written(folder / "short.txt", "0\n1").string()}));
  CheckContains(Refusal([&] { RelativeScale(stages, 1, {}); }), {"short.txt", "frame 2"});
}

TEST_CASE("an odometer's missing reading is refused by its line") {
  const TemporaryFolder folder;
  for (const char* text : {"1\n1\n\n1", "1\n1\nNaN\n1", "1\n1\n#N/A\n1", "# m\nspeed\nNaN\n1\n1",
                           "0,1\n1,1\n2,\n3,1", "0,1\n1,1\n,1\n3,1"}) {
    const Config config = LoadConfig(
        "default", {"scale.plugin=external",
                    "scale.odometer_file=" + Written(folder / "wheel.csv", text).string()});
    CheckContains(Refusal([&] { Stages{config}; }), {"wheel.csv:3"});
  }
}

/// The metres that an odometer's file gives from 1 s to 2 s, or its refusal.
static std::string OdometerStep(const std::string& text,
                                const Words& settings = {"scale.quantity=speed"}) {
  const TemporaryFolder folder;
  std::string step;
  const std::string refusal = Refusal([&] {
    Stages stages(LoadConfig(
        "default", Words{"scale.plugin=external",
                         "scale.odometer_file=" + Written(folder / "wheel.csv", text).string()} +
                       settings));
    const ScaleResult result = checked::Scale(stages, {{1, 1.0},
                                                       {2, 2.0},
                                                       SharedClip().scene.camera,
                                                       Eigen::Isometry3d::Identity(),
                                                       {},
                                                       {},
                                                       Eigen::Isometry3d::Identity()});
    step = fmt::format("{:.4g}", result.estimate.value().scale);
  });
  return step.empty() ? refusal : step;
}

TEST_CASE("an odometer's columns and units are found by its header") {
  for (const char* text :
       {"0 5\n3 5", "time,speed\n0,5\n3,5", "speed,time\n5,0\n5,3", "# t v\n0 5\n3 5",
        "Wheel log\n0 5\n3 5", "time [s],yaw rate,speed [km/h],note\n0,1,18,\n3,1,18,ok",
        "link,stamp,velocity\nbase,0,5\nbase,1,5\nbase,2,5\nbase,3,5"}) {
    CHECK_MESSAGE(OdometerStep(text) == "5", text);
  }
  const std::string wheels = "time,left speed,right speed,distance_mm\n0,4,6,0\n3,4,6,6000";
  CheckContains(OdometerStep(wheels), {"several columns", "scale.column", "left speed"});
  CHECK(OdometerStep(wheels, {"scale.quantity=speed", "scale.column=right speed"}) == "6");
  CHECK(OdometerStep(wheels, {"scale.quantity=total-distance"}) == "2");
  CheckContains(OdometerStep("time,speed\n0,5\n3,5", {}),
                {"no column is named as the distances", "scale.quantity"});
}

TEST_CASE("an odometer's row is never dropped, and its times are never taken for speeds") {
  CheckContains(OdometerStep("error 0 5\n1 5\n2 5\n3 5"), {"wheel.csv:1"});
  CheckContains(OdometerStep("time speed\nt=0 5\n1 5\n2 5\n3 5"), {"wheel.csv:2"});
  CheckContains(OdometerStep("time,speed\n0,\n1,\n2,\n3,"), {"wheel.csv"});
  CheckContains(OdometerStep("time\n0\n1\n2\n3"), {"no column is named as the speeds"});
  CheckContains(OdometerStep("0,\n1,\n2,\n3,\n4,\n5,\n6,\n7,\n8,"),
                {"wheel.csv:1", "rises as times do"});
}

}  // namespace flowslam::testing
