#include <nlohmann/json.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "images/image_writing.h"
#include "lenses/calibration.h"
#include "tests/checks.h"

namespace flowslam::testing {

/// The start of a model's files.
struct ExportedModel {
  explicit ExportedModel(const fs::path& run) {
    const auto read = [&](const char* name, auto& value, std::size_t offset = 0) {
      ReadBytes(run / "colmap/sparse/0" / name)
          .copy(reinterpret_cast<char*>(&value), sizeof value, offset);
    };
    read("images.bin", images);
    read("points3D.bin", points);
    read("cameras.bin", size, 16);
    read("cameras.bin", focal_and_centre, 32);
  }

  std::uint64_t images = 0;
  std::uint64_t points = 0;
  std::array<std::uint64_t, 2> size{};
  std::array<double, 4> focal_and_centre{};
};

TEST_CASE("--save-colmap writes the keyframes with their centre in the middle") {
  const TemporaryFolder folder;
  Camera off_centre = SharedClip().scene.camera;
  off_centre.cx += 6;
  const Words run{
      "run",           ClipFolder(),
      "--calib",       Written(folder / "camera.yaml", FormatCalibration({"", off_centre})),
      "--set",         "input.find_fixed_parts=false",
      "--save-colmap", "--out",
      folder / "out"};
  Succeed(run);
  CHECK(ListFiles(folder / "out/colmap/images", {".jpg"}).size() ==
        ReadJson(folder / "out/summary.json").at("keyframes").get<std::size_t>());
  const ExportedModel model(folder / "out");
  CHECK(model.points > 200);
  CHECK(model.focal_and_centre[2] == model.size[0] / 2.0);
  CHECK(model.focal_and_centre[3] == model.size[1] / 2.0);
  CHECK_FALSE(fs::exists(folder / "out/colmap/masks"));

  const fs::path stale = Written(folder / "out/colmap/sparse/0/points3D.ply", "");
  Succeed(run + Words{"--force"});
  CHECK_FALSE(fs::exists(stale));
}

TEST_CASE("an export has masks for both tools, and no rim that the lens did not see") {
  const TemporaryFolder folder;
  const Camera& camera = SharedClip().scene.camera;
  cv::Mat1b mask(camera.height, camera.width, 255);
  mask(cv::Rect(200, 30, 200, 50)) = 0;
  WriteImage(folder / "mask.png", mask);
  Written(folder / "pincushion.yaml",
          FormatCalibration({"", camera, Lens::kRadialTangential, {0.08}}));
  Flowslam({"run", ClipFolder(), "--config", "kitti", "--calib", folder / "pincushion.yaml",
            "--mask", folder / "mask.png", "--set", "input.find_fixed_parts=false", "--save-colmap",
            "--out", folder / "out"});
  for (const char* name : {"000000.jpg.png", "000000.png"}) {
    const cv::Mat1b exported = cv::imread(folder / "out/colmap/masks" / name, cv::IMREAD_GRAYSCALE);
    REQUIRE(exported.size() == mask.size());
    CHECK(cv::countNonZero(exported(cv::Rect(220, 40, 160, 30))) == 0);
    CHECK(cv::countNonZero(~exported.rowRange(100, 170).colRange(20, camera.width - 20)) == 0);
  }
  // The ray to a corner of the export must land in the stored image.
  const auto [fx, fy, cx, cy] = ExportedModel(folder / "out").focal_and_centre;
  const double bend = 1 + 0.08 * (cx * cx / (fx * fx) + cy * cy / (fy * fy));
  CHECK(bend * cx / fx * camera.fx ==
        doctest::Approx(std::min(camera.cx, camera.width - camera.cx)).epsilon(0.03));
  CHECK(bend * (cx - 1) / fx * camera.fx < camera.cx + 0.5);
}

TEST_CASE("a complete export has every photo, at its own size and under its own name") {
  const TemporaryFolder folder;
  const Camera large = Resized(SharedClip().scene.camera, SharedClip().frames[0].grey.size() * 2);
  for (int i = 0; i < 2 * kClipFrames; ++i) {
    cv::Mat photo;
    cv::resize(SharedClip().frames[i / 2].grey, photo, {large.width, large.height}, 0, 0,
               cv::INTER_CUBIC);
    Written(folder / fmt::format("photos/DSC {}.{}", 10 + i, i == 3 ? "tif" : "JPG"),
            EncodeImage(i == 3 ? ".tif" : ".jpg", photo));
  }
  Written(folder / "photos/camera.yaml", FormatCalibration({"", large}));
  Succeed({"run", folder / "photos", "--set", "output.colmap_images=all", "--set",
           "input.max_side_px=620", "--out", folder / "out"});
  const ExportedModel model(folder / "out");
  CHECK(model.images == 2 * kClipFrames);
  CHECK(model.size[0] == large.width);
  CHECK(model.points > 200);
  CheckContains(ReadBytes(folder / "out/colmap/sparse/0/images.bin"),
                {"DSC 10.JPG", "DSC 13.jpg", "DSC 29.JPG"});
  CheckContains(ReadBytes(folder / "out/frames.csv"), {",name\n", "DSC 13.tif"});

  // The photo is only moved and zoomed, as the two cameras say.
  const auto [fx, fy, cx, cy] = model.focal_and_centre;
  const double zoom = fx / large.fx;
  cv::Mat expected;
  cv::warpAffine(
      cv::imread(folder / "photos/DSC 21.JPG"), expected,
      cv::Matx23d(zoom, 0, cx - 0.5 - zoom * large.cx, 0, zoom, cy - 0.5 - zoom * large.cy),
      {large.width, large.height}, cv::INTER_CUBIC);
  CHECK(cv::PSNR(cv::imread(folder / "out/colmap/images/DSC 21.JPG"), expected) > 30);
}

TEST_CASE("the export of a run in a loaded map says that it holds only that run") {
  const TemporaryFolder folder;
  const Words run{"run", ClipFolder(), "--config", "kitti", "--out"};
  Succeed(run + Words{folder / "a", "--save-map"});
  CheckContains(
      Succeed(run + Words{folder / "b", "--map", folder / "a/map.flowslam", "--save-colmap"}).err,
      {"only this run's frames"});
}

}  // namespace flowslam::testing
