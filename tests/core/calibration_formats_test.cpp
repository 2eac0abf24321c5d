#include <set>

#include "tests/checks.h"

namespace flowslam::testing {

static Calibration ReadLens(const std::string& text, int index = 0,
                            const std::string& model = "auto") {
  return ParseCalibration(text, "camera", {index, {640, 480}, model});
}

static const std::string kMatrixKey = "camera_matrix: [500, 0, 320, 0, 510, 240, 0, 0, 1]\n";

/// Keys such as `prefix`fx with their values, one a line.
static std::string KeyLines(const std::string& prefix, const std::string& more) {
  std::string text;
  const Words words = SplitRows("fx 500 fy 510 cx 320 cy 240 " + more, "").at(0).fields;
  for (std::size_t i = 0; i < words.size(); i += 2) {
    text += prefix + words[i] + ": " + words[i + 1] + "\n";
  }
  return text;
}

static void CheckLens(const Calibration& calibration, Lens lens,
                      const std::vector<double>& distortion) {
  CHECK(calibration.camera.Matrix().isApprox(Camera{0, 0, 500, 510, 320, 240}.Matrix(), 1e-9));
  CHECK(calibration.lens == lens);
  CHECK(WithoutTrailingZeros(calibration.distortion) == distortion);
}

TEST_CASE("each tool's calibration gives the same camera, and says its format") {
  const std::string tail = "k1 -0.2 k2 0.05 p1 0.001 p2 0.002";
  struct Sample {
    std::string format;
    bool has_size;
    std::string text;
  };
  const std::vector<Sample> samples{
      {"KITTI", true,
       "calib_time: 09-Jan-2012 13:57:47\nS_00: 640 480\nK_00: 500 0 320 0 510 240 0 0 1\n"
       "D_00: -0.2 0.05 0.001 0.002 0\nP_rect_00: 1 0 1 0 0 1 1 0 0 0 1 0"},
      {"COLMAP", true, "# Camera list\n1 OPENCV 640 480 500 510 320.5 240.5 -0.2 0.05 0.001 0.002"},
      {"DSO or LSD-SLAM", true, "500 510 320 240 -0.2 0.05 0.001 0.002\n640 480\ncrop\n320 240"},
      {"DSO or LSD-SLAM", true,
       "RadTan 0.78125 1.0625 0.50078125 0.5010416666666667 -0.2 0.05 0.001 0.002\n640 480\n0.6 "
       "0.9 0.5 0.5 0\n320 240"},
      {"ROS ini", true,
       "[image]\nwidth\n640\nheight\n480\n[left]\ncamera matrix\n500 0 320\n0 510 240\n0 0 1\n"
       "distortion\n-0.2 0.05 0.001 0.002 0\nprojection\n400 0 300 0\n0 400 200 0\n0 0 1 0"},
      {"Plain numbers", false, "500 510 320 240 -0.2 0.05 0.001 0.002"},
      {"Plain numbers", true,
       "w,h,fx,cx,fy,cy,k1,k2,p1,p2\n640,480,500,320,510,240,-0.2,0.05,0.001,0.002"},
      {"Plain numbers", true, "500 0 320\n0 510 240\n0 0 1\n-0.2 0.05 0.001 0.002\n640 480"},
      {"Plain numbers", true, "640 480\n500 0 320\n0 510 240\n0 0 1\n-0.2 0.05 0.001 0.002"},
      {"Plain numbers", false, "# fx cx fy cy k1 k2 p1 p2\n500 320 510 240 -0.2 0.05 0.001 0.002"},
      {"Plain numbers", false, "fx fy cx cy d0 d1 d2 d3\n500 510 320 240 -0.2 0.05 0.001 0.002"},
      {"Named values", false,
       "distortion: radtan\nD: [-0.2, 0.05, 0.001, 0.002]\nintrinsics:\n" + KeyLines("  ", "")},
      {"Basalt", true,
       R"({"value0": {"resolution": [[640, 480]], "intrinsics": [{"camera_type": "pinhole-radtan8",
           "intrinsics": {"fx": 500, "fy": 510, "cx": 320, "cy": 240, "k1": -0.2, "k2": 0.05,
                          "p1": 0.001, "p2": 0.002, "k3": 0, "k4": 0, "k5": 0, "k6": 0}}]}})"},
      {"Kalibr or EuRoC", false,
       "camera_model: pinhole\nintrinsics: [500, 510, 320, 240]\ndistortion_model: "
       "radial-tangential\n"
       "distortion_coefficients: [-0.2, 0.05,\n 0.001, 0.002]"},
      {"Kalibr or EuRoC", true,
       "cam0:\n  intrinsics: [500, 510, 320, 240]\n  distortion_model: radtan\n"
       "  distortion_coeffs: [-0.2, 0.05, 0.001, 0.002]\n  resolution: [640, 480]\n"
       "cam1: {intrinsics: [1, 1, 1, 1], distortion_coeffs: [1, 1, 1, 1]}"},
      {"VINS", true,
       "%YAML:1.0\nmodel_type: PINHOLE\nimage_width: 640\nimage_height: 480\nfisheye: 1\nmin_dist: "
       "30\n"
       "distortion_parameters: {k1: -0.2, k2: 0.05, p1: 0.001, p2: "
       "0.002}\nprojection_parameters:\n" +
           KeyLines("   ", "")},
      {"ORB-SLAM or OpenVSLAM", false, "%YAML:1.0\n" + KeyLines("Camera.", tail + " fx 500")},
      {"ORB-SLAM or OpenVSLAM", false,
       "Camera.type: \"PinHole\"\nCamera2.k1: 0.3\n" + KeyLines("Camera1.", tail)},
      {"ORB-SLAM or OpenVSLAM", true,
       "%YAML:1.0\nCamera.fx: 400\nLEFT.width: 640\nLEFT.height: 480\nLEFT.D: !!opencv-matrix\n"
       "   data:[-0.2, 0.05, 0.001, 0.002, 0]\nLEFT.K: {data: [500, 0, 320, 0, 510, 240, 0, 0, "
       "1]}"},
      {"stella_vslam", true,
       "Camera:\n" + KeyLines("  ", tail + " setup monocular model perspective cols 640 rows 480")},
      {"instant-ngp or nerfstudio", true,
       R"({"fl_x": 500, "fl_y": 510, "cx": 320.5, "cy": 240.5, "w": 640.0, "h": 480.0, "k1": -0.2,
           "k2": 0.05, "p1": 0.001, "p2": 0.002, "is_fisheye": false, "frames": []})"},
      {"OpenCV or ROS", true,
       kMatrixKey + "image_width: 640\nimage_height: 480\ndistortion_model: plumb_bob\n"
                    "distortion_coefficients: {data: [-0.2, 0.05, 0.001, 0.002, 0]}\n---\n"},
      {"OpenCV or ROS", false,
       "%YAML:1.0\n---\nM1: !!opencv-matrix\n  data: [500, 0, 320, 0, 510, 240, 0, 0, 1]\n"
       "D1: !!opencv-matrix\n  data: [-0.2, 5.e-2, 1.e-3, 2.e-3, 0.]"},
      {"OpenCV or ROS", false,
       "<?xml version=\"1.0\"?>\n<opencv_storage><camera_matrix type_id=\"opencv-matrix\"><data>\n"
       "500. 0. 320.\n0. 510. 240. 0. 0. 1.</data></camera_matrix><distortion_coefficients><data>"
       "-0.2 0.05 0.001 0.002 0.</data></distortion_coefficients></opencv_storage>"},
      {"OpenCV or ROS", false,
       "{\n\t\"mtx\": [\n\t\t[\n\t\t\t500,\n0,\n320],\n[0, 510, 240],\n[0, 0, 1]],\n\t\"dist\": "
       "[[\n-0.2, 0.05, 0.001, 0.002, 0]]\n}"},
      {"OpenCV or ROS", true,
       kMatrixKey + "RadialDistortion: [-0.2, 0.05]\nTangentialDistortion: [0.001, "
                    "0.002]\nImageSize: [480, 640]"},
      {"Named values", true, "lens:\n" + KeyLines("  ", tail + " width 640 height 480")}};
  std::set<std::string> seen;
  for (const Sample& sample : samples) {
    INFO(sample.text);
    const Calibration calibration = ReadLens(sample.text);
    CheckLens(calibration, Lens::kRadialTangential, {-0.2, 0.05, 0.001, 0.002});
    CHECK(calibration.camera.width == (sample.has_size ? 640 : 0));
    CHECK(calibration.format.starts_with(sample.format));
    CHECK(calibration.warnings == Words{});
    seen.insert(sample.format);
  }
  CHECK(seen.size() == CalibrationFormats().size());
}

TEST_CASE("a fisheye is one under each tool's name for it") {
  const std::string tail = "k1 0.1 k2 0.02 k3 0.003 k4 0.004";
  const std::string list = "D: [0.1, 0.02, 0.003, 0.004]\n";
  const std::string vins =
      "model_type: KANNALA_BRANDT\nprojection_parameters: "
      "{mu: 500, mv: 510, u0: 320, v0: 240, k2: 0.1, k3: 0.02, k4: 0.003, k5: 0.004}";
  const std::string nerf =
      "{fl_x: 500, fl_y: 510, cx: 320.5, cy: 240.5, k1: 0.1, k2: 0.02, k3: 0.003, k4: 0.004, "
      "camera_model: OPENCV_FISHEYE}";
  for (const std::string& text : Words{
           KeyLines("Camera.", tail + " model fisheye"),
           KeyLines("Camera.", tail + " type KannalaBrandt8"),
           "Camera:\n" + KeyLines("  ", tail + " setup monocular model fisheye"),
           kMatrixKey + list + "camera_model: equidistant", kMatrixKey + list + "fisheye_model: 1",
           kMatrixKey + list + "camera_model: pinhole\ndistortion_model: equidistant", vins, nerf,
           "EquiDistant 500 510 320 240 0.1 0.02 0.003 0.004\n640 480",
           "A fisheye lens\n500 510 320 240 0.1 0.02 0.003 0.004"}) {
    CAPTURE(text);
    CheckLens(ReadLens(text), Lens::kEquidistant, {0.1, 0.02, 0.003, 0.004});
  }
}

TEST_CASE("four coefficients with no model are called ambiguous, and a setting decides them") {
  const std::string mild = kMatrixKey + "dist: [-0.2, 0.05, 0.001, 0.002]";
  const std::string large = kMatrixKey + "dist: [-0.04, 0.02, -0.03, 0.01]";
  CheckContains(ReadLens(mild).warnings.at(0), {"camera:2", "ambiguous", "--lens-model"});
  CheckContains(Refusal([&] { ReadLens(large); }),
                {"camera:2", "ambiguous", "--lens-model fisheye"});
  CheckContains(Refusal([&] { ReadLens(KeyLines("", "k1 0.1 k2 0.1 k3 0.1 k4 0.1")); }),
                {"--lens-model"});
  CheckContains(ReadLens("500 510 320 240 -0.04 0.02 -0.03 0.01").warnings.at(0), {"--lens-model"});
  CheckContains(ReadLens("# A fisheye\n500 510 320 240 0.01 0 0 0").warnings.at(0),
                {"--lens-model"});
  CheckLens(ReadLens(large, 0, "fisheye"), Lens::kEquidistant, {-0.04, 0.02, -0.03, 0.01});
  CheckLens(ReadLens(large, 0, "pinhole"), Lens::kRadialTangential, {-0.04, 0.02, -0.03, 0.01});
  CHECK(ReadLens(mild, 0, "pinhole").warnings.empty());
}

TEST_CASE("lens data is used, or named in a warning") {
  for (const std::string key :
       {"distortion", "dist_coefs", "distortionCoefficients", "DistCoeffs", "coeffs"}) {
    CheckLens(ReadLens(kMatrixKey + key + ": [-0.2, 0.05, 0, 0, 0]"), Lens::kRadialTangential,
              {-0.2, 0.05});
  }
  CheckLens(ReadLens(kMatrixKey + "k1: -0.2\nk2: 0.05"), Lens::kRadialTangential, {-0.2, 0.05});
  for (const auto& [key, line] : {std::pair("dist_lens_b", "dist_lens_b: [0.1, 0.2]"),
                                  {"projection_model", "projection_model: wide"},
                                  {"model", "model: Hero 9"},
                                  {"k2", "other: {k2: 0.1}"},
                                  {"k3", "dist: [0.1, 0, 0, 0, 0]\nk3: 0.2"}}) {
    CheckContains(ReadLens(kMatrixKey + line).warnings.at(0), {"not used", key});
  }
  CheckContains(ReadLens("P0: 500 0 320 0 0 510 240 0 0 0 1 0\nD: 0.1 0 0 0").warnings.at(0),
                {"not used: D"});
  CheckContains(ReadLens("500 4 320\n0 510 240\n0 0 1").warnings.at(0), {"skew"});
  const Calibration transposed = ReadLens("500 0 0\n0 510 0\n320 240 1");
  CheckLens(transposed, Lens::kRadialTangential, {});
  CheckContains(transposed.warnings.at(0), {"column by column"});
}

TEST_CASE("a size after the camera is no distortion") {
  for (const char* text : {"500 0 320\n0 510 240\n0 0 1\n752 480", "500 510 320 240 752 480",
                           "500 510 320 240 0\n752 480\nnone\n752 480"}) {
    CheckLens(ReadLens(text), Lens::kRadialTangential, {});
    CHECK(ReadLens(text).camera.width == 752);
  }
}

TEST_CASE("a model that we lack is refused by its name") {
  for (const auto& [name, text] : std::vector<std::array<std::string, 2>>{
           {"double sphere", R"({"value0": {"intrinsics": [{"camera_type": "ds"}]}})"},
           {"MEI", "model_type: MEI\nprojection_parameters: {gamma1: 500}"},
           {"equirectangular", "Camera: {setup: monocular, model: equirectangular}"},
           {"equirectangular", "Camera.model: equirectangular"},
           {"FOV", "0.5 0.7 0.5 0.5 0.9\n640 480\ncrop\n640 480"},
           {"omnidir", kMatrixKey + "camera_model: omnidir"},
           {"xi", kMatrixKey + "xi: 1.2"},
           {"wobbly", kMatrixKey + "distortion_model: wobbly"}}) {
    CheckContains(Refusal([&text = text] { ReadLens(text); }), {name, "not supported"});
  }
}

TEST_CASE("a rig's file gives the chosen camera, raw or rectified") {
  CHECK(
      ReadLens("P0: 1 0 1 0 0 1 1 0 0 0 1 0\nP2: 700 0 600 45 0 700 180 0 0 0 1 0", 2).camera.fx ==
      700);
  for (const std::string& text :
       Words{"cam0: {intrinsics: [9, 9, 9, 9]}\ncam1: {intrinsics: [500, 510, 320, 240]}",
             "Camera1.fx: 9\n" + KeyLines("Camera2.", ""),
             "M1: [9, 0, 9, 0, 9, 9, 0, 0, 1]\nD1: [1]\nM2: [500, 0, 320, 0, 510, 240, 0, 0, "
             "1]\nD2: [0]"}) {
    CheckLens(ReadLens(text, 1), Lens::kRadialTangential, {});
    CHECK(ReadLens(text, 1).warnings.empty());
  }
  for (const std::string& text :
       Words{"LEFT.K: [9, 0, 9, 0, 9, 9, 0, 0, 1]\n" + KeyLines("Camera.", ""),
             "K: [9, 0, 9, 0, 9, 9, 0, 0, 1]\nD: [0.1]\nP: [500, 0, 320, 0, 0, 510, 240, 0, 0, 0, "
             "1, 0]"}) {
    CheckLens(ReadLens(text, 0, "rectified"), Lens::kRadialTangential, {});
  }
}

TEST_CASE("the limits on size and nesting hold for a calibration in JSON") {
  const TemporaryFolder folder;
  const std::string deep = "{\"a\": " + std::string(40, '[') + std::string(40, ']') + "}";
  CheckContains(Refusal([&] { ReadLens(deep); }), {"limit of 32 levels"});
  const fs::path large = Written(folder / "large.json", "{" + std::string(1 << 20, ' ') + "}");
  CheckContains(Refusal([&] { ReadCalibration(large, {}); }), {"large.json", "limit"});
}

}  // namespace flowslam::testing
