#include "images/image_writing.h"
#include "tests/checks.h"

namespace flowslam::testing {

TEST_CASE("files are listed in natural order, in any letter case, without strays") {
  const TemporaryFolder folder;
  for (const char* name : {"f10.png", "f2.PNG", "f1.png", "._f1.png", "notes.txt"}) {
    Written(folder / name, "");
  }
  const std::vector<fs::path> expected{folder / "f1.png", folder / "f2.PNG", folder / "f10.png"};
  CHECK(ListFiles(folder / "", {".png"}) == expected);
}

TEST_CASE("flow and covariance survive their files") {
  const TemporaryFolder folder;
  FlowFile flow{cv::Mat2f(5, 7), cv::Mat1b(5, 7, 255)};
  cv::Mat3f covariance(5, 7);
  cv::RNG(1).fill(flow.flow, cv::RNG::UNIFORM, -200, 200);
  cv::RNG(2).fill(covariance, cv::RNG::UNIFORM, 0, 5);
  WriteFlowFile(folder / "a.flo", flow);
  WriteFlowFile(folder / "a.png", flow);
  WriteCovarianceFile(folder / "a.pfm", covariance);
  CHECK(cv::norm(ReadFlowFile(folder / "a.flo").flow, flow.flow, cv::NORM_INF) == 0);
  CHECK(cv::norm(ReadFlowFile(folder / "a.png").flow, flow.flow, cv::NORM_INF) < 1.0 / 64);
  CHECK(cv::norm(ReadCovarianceFile(folder / "a.pfm"), covariance, cv::NORM_INF) == 0);
  fs::resize_file(folder / "a.flo", 100);
  CheckContains(Refusal([&] { ReadFlowFile(folder / "a.flo"); }), {"a.flo", "cut short"});
}

}  // namespace flowslam::testing
