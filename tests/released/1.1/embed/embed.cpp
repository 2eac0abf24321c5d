#include <flowslam/pipeline.h>

#include <iostream>
#include <opencv2/imgcodecs.hpp>

// Tracks the images that the arguments name, from `flowslam simulate street`.
int main(int argc, char** argv) try {
  const flowslam::Config config = flowslam::LoadConfig("kitti", {"scale.camera_height_m=1.66"});
  const flowslam::Camera camera{
      .width = 1240, .height = 376, .fx = 720, .fy = 720, .cx = 619.5, .cy = 187.5};
  flowslam::Pipeline pipeline(config, camera);

  for (int index = 0; index + 1 < argc; ++index) {
    const cv::Mat1b grey = cv::imread(argv[index + 1], cv::IMREAD_GRAYSCALE);
    const flowslam::FrameResult frame = pipeline.Process({index, 0.1 * index, grey});
    std::cout << flowslam::StatusName(frame.status) << " at "
              << frame.world_from_camera.translation().transpose() << '\n';
  }

  const flowslam::FinalResult result = pipeline.Finish();
  if (result.world_from_camera.empty()) return 2;
  std::cout << "travelled " << result.world_from_camera.back().translation().norm() << " m\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
