// The sections of a config that belong to the core.
#pragma once

#include "flowslam/config_sections.h"
#include "flowslam/grid.h"
#include "flowslam/table.h"
#include "flowslam/truth_choices.h"

namespace flowslam {

struct OdometryOptions {
  static constexpr const char* kSection = "odometry";

  int grid_stride_px = 6;
  int max_matches = 3000;
  double min_corner_motion_px = 2.5;
  double min_flow_px = 5;
  double min_parallax_px = 20;
  double max_approach = 0.4;
  double max_baseline_m = 0;
  std::string pnp_fusion = "weighted";
  bool smooth_scale = true;
  bool drop_moving_things = true;
  int sparse_points = 400;
  double max_parallax_share = 0.025;
  int local_keyframes = 12;
  bool feedback = true;
  bool second_look = true;
  double max_metres_sigma = 0.03;
  double max_live_metres_sigma = 0.1;

  Grid GridOver(cv::Size image) const {
    constexpr int kLargeImagePixels = 400'000;
    const int by_size = image.area() >= kLargeImagePixels ? 8 : 6;
    return Grid::Over(image, grid_stride_px > 0 ? grid_stride_px : by_size);
  }

  void Declare(ParameterList& list) {
    list.Add("grid_stride_px", grid_stride_px, {0, 24},
             "Spacing of flow and depth. 0 is 8 for frames of 400,000 pixels or more, and else 6. "
             "Multiples of 3 or 4 suit dcflow-epipolar");
    list.Add("max_matches", max_matches, {50, 1e7},
             "The solver gets the most certain match of each of about this many tiles");
    list.Add("sparse_points", sparse_points, {0, 1e7},
             "A frame between keyframes is matched at only about this many nodes, if the flow "
             "plugin is quicker that way. With 0, every frame gets dense flow");
    list.Add("min_corner_motion_px", min_corner_motion_px, {0, 100},
             "Motion is small if the corners' median displacement is less");
    list.Add("min_flow_px", min_flow_px, {0, 100},
             "Motion is small if the flow's third quartile is less");
    list.Add("min_parallax_px", min_parallax_px, {0, 200},
             "The reference frame is kept until the third quartile of parallax reaches this");
    list.Add("max_parallax_share", max_parallax_share, {0, 1},
             "A small image never shows much parallax, so at most this share of its diagonal is "
             "asked for");
    list.Add("max_approach", max_approach, {0, 10},
             "It is also replaced if the next frame would have gone this share of the way to the "
             "nearest tenth of its scene. 0 is off");
    list.Add("max_baseline_m", max_baseline_m, {0, 1e4},
             "Or if the next frame would be further from it than this, or if it has no depth by "
             "which to tell. 0 is off");
    list.Add("pnp_fusion", pnp_fusion, {"weighted", "average", "off"},
             "How PnP joins the solver's pose: as far as that is uncertain, by the paper's "
             "average, or not");
    list.Add("drop_moving_things", drop_moving_things,
             "Solve again without the matches that contradict the depth map, if they have won");
    list.Add("local_keyframes", local_keyframes, {1, 100},
             "Keyframes in the local map. With 1, a frame is matched with the latest alone, and "
             "never by its corners");
    list.Add("feedback", feedback,
             "Track with the poses, the depth and the lens that the Refiner has found");
    list.Add("second_look", second_look,
             "At the end, match weak stretches, pieces and lost frames with the whole run. Needs a "
             "LoopCloser that optimises the graph");
    list.Add("smooth_scale", smooth_scale,
             "Smooth the scale over the whole run in the final trajectory");
    list.Add("max_metres_sigma", max_metres_sigma, {0.001, 1},
             "Metres from an IMU or from GPS are claimed if their deviation is under this share");
    list.Add("max_live_metres_sigma", max_live_metres_sigma, {0.001, 1},
             "The same for live poses, which a robot cannot wait long for");
  }
};

struct InputOptions {
  static constexpr const char* kSection = "input";

  std::filesystem::path path;
  std::string frames;
  std::filesystem::path calib;
  bool rescale_calib = false;
  bool stretch_calib = false;
  double fov_deg = 0;
  bool find_lens = true;
  bool find_fixed_parts = true;
  std::filesystem::path mask;
  std::filesystem::path truth;
  int max_side_px = 1280;
  double fps = 10;
  std::string lens_model = "auto";
  std::string time_unit = "auto";
  std::string truth_frame = "auto";
  std::string truth_time_unit = "auto";
  std::string truth_quaternion = "auto";
  double truth_time_offset_s = 0;
  std::filesystem::path map;
  std::string topic;
  double stall_s = 10;
  std::string capture_size;
  std::filesystem::path imu;
  std::filesystem::path imu_calib;
  std::string imu_time_unit = "auto";
  std::string gyroscope_unit = "auto";
  std::string accelerometer_unit = "auto";
  std::filesystem::path gps;
  std::string gps_time_unit = "auto";
  double gps_time_offset_s = 0;
  std::filesystem::path depth;
  double depth_unit_m = 0;
  std::filesystem::path right;
  std::filesystem::path right_calib;
  double baseline_m = 0;
  std::string half = "auto";
  std::string chapters;
  std::string projection = "auto";
  bool deinterlace = true;
  bool check_lens = true;
  std::string capture_format;
  double capture_fps = 0;
  bool check_certificate = true;
  std::filesystem::path certificates;

  void Declare(ParameterList& list) {
    list.Add("path", path, "The video, folder, bag, camera or URL, as the argument of `run`");
    list.Add("chapters", chapters,
             "The further files of a video that was split, with | between them, as the further "
             "arguments of `run`. They are sought beside the first");
    list.Add("frames", frames, "FIRST:END[:STEP], as --frames. END is not included");
    list.Add("calib", calib, "Calibration file, as --calib. Looked for in the dataset if empty");
    list.Add("rescale_calib", rescale_calib,
             "Adapt a calibration made at another size, as --rescale-calib");
    list.Add("stretch_calib", stretch_calib,
             "Let rescale_calib also adapt it to frames that were squeezed to another shape");
    list.Add("fov_deg", fov_deg, {0, 170},
             "Horizontal field of view in place of a calibration, as --fov");
    list.Add(
        "find_lens", find_lens,
        "Find the lens from the footage if there is no calibration, and let the Refiner improve "
        "it. Off, the calibration or fov_deg is held as it is");
    list.Add("check_lens", check_lens,
             "After the run, check a given lens against the footage, with the default plugins");
    list.Add("find_fixed_parts", find_fixed_parts,
             "Leave out what moves with the camera, such as a bonnet or burnt-in text");
    list.Add("mask", mask, "Image that is black where the frames must be ignored, as --mask");
    list.Add("truth", truth,
             "Trajectory to score against, as --truth. Looked for in the dataset if empty");
    list.Add("max_side_px", max_side_px, {128, 4096},
             "Larger frames are shrunk to this working size");
    list.Add("fps", fps, {0.001, 1e5}, "Frame rate of images or of a video that has no times");
    list.Add(
        "lens_model", lens_model, {"auto", "pinhole", "fisheye", "rectified"},
        "How to read the calibration's coefficients, as --lens-model. `rectified` is for frames "
        "that are already undistorted");
    list.Add("time_unit", time_unit, kTimeUnitChoices,
             "Of the frames' times, if their header and their steps do not decide it");
    list.Add("truth_frame", truth_frame, kTruthFrames,
             "The frame that the truth is moved to, as --truth-frame");
    list.Add("truth_time_unit", truth_time_unit, kTimeUnitChoices, "Of the truth's times");
    list.Add("truth_quaternion", truth_quaternion, kQuaternionOrders,
             "The order of the truth's quaternions");
    list.Add("truth_time_offset_s", truth_time_offset_s, {-1e10, 1e10},
             "Added to the truth's times, to bring them to the frames' clock");
    list.Add("map", map, "A saved map in which to find the camera, as --map");
    list.Add("topic", topic, "The images of a ROS bag that has several, as --topic");
    list.Add("stall_s", stall_s, {0.1, 1e6},
             "A live run ends when no frame has come for this long");
    list.Add("capture_size", capture_size,
             "WIDTHxHEIGHT to ask a camera for. If empty, the calibration's size, or 640x480");
    list.Add("capture_format", capture_format,
             "The format to ask a camera for, such as YUYV or MJPG. If empty, the quickest");
    list.Add("capture_fps", capture_fps, {0, 1e4},
             "The frame rate to ask a camera for. 0 is the highest that it has at that size");
    list.Add("check_certificate", check_certificate,
             "Refuse an encrypted stream whose certificate is not trusted, or is for another name");
    list.Add("certificates", certificates,
             "A PEM file of the certificates to trust, in place of the system's");
    list.Add("imu", imu, {"auto"},
             "An IMU's log, a bag's topic, or `auto` for the input's own, as --imu");
    list.Add("imu_calib", imu_calib, {"none"},
             "Where the IMU sits, as --imu-calib. `none` leaves out the one that `auto` finds");
    list.Add("imu_time_unit", imu_time_unit, kTimeUnitChoices,
             "The unit of the IMU's times, if their header and their steps do not decide it");
    list.Add("gyroscope_unit", gyroscope_unit, {"auto", "rad/s", "deg/s"},
             "The unit of the gyroscope's columns. `auto` is the header's, or else rad/s");
    list.Add("accelerometer_unit", accelerometer_unit, {"auto", "m/s^2", "g", "mg"},
             "The unit of the accelerometer's columns. `auto` is the header's, or else m/s^2");
    list.Add("gps", gps, {"auto"},
             "A receiver's log, a bag's topic, or `auto` for the input's own, as --gps");
    list.Add("gps_time_unit", gps_time_unit, kTimeUnitChoices,
             "The unit of the fixes' times, if their header and their steps do not decide it");
    list.Add("gps_time_offset_s", gps_time_offset_s, {-1e10, 1e10},
             "Added to the fixes' times, to bring them to the frames' clock. What is left is found "
             "from the path's shape");
    list.Add("depth", depth, {"auto"},
             "A folder or a list of depth images, a bag's topic, or `auto` for the input's own, as "
             "--depth");
    list.Add(
        "depth_unit_m", depth_unit_m, {0, 1e3},
        "The length of one step in those images, as --depth-unit. 0 takes the dataset's, or else "
        "a millimetre for integers and a metre for floats");
    list.Add("right", right, {"auto", "half"},
             "A second camera's folder, video or topic, as --right. `auto` is the input's own, and "
             "`half` the other half of each frame");
    list.Add("right_calib", right_calib,
             "That camera's lens and its place, as --right-calib. If empty, they are sought in the "
             "dataset and in the first camera's calibration");
    list.Add("baseline_m", baseline_m, {0, 1e3},
             "How far it is to the right of the first, for a pair that is rectified. 0 takes the "
             "calibration's");
    list.Add(
        "half", half, {"auto", "whole", "left", "right", "top", "bottom"},
        "The half of each frame that is the camera's. `auto` is the left or top one of a frame "
        "that shows two views, and the left one with --right half");
    list.Add("projection", projection, {"auto", "lens", "equirectangular"},
             "Whether the frames are 360-degree pictures, out of which a view is cut. `auto` looks "
             "at the first frame, unless there is a calibration");
    list.Add("deinterlace", deinterlace,
             "Use one field of a frame that is flagged as interlaced, or whose rows are combed");
  }
};

struct OutputOptions {
  static constexpr const char* kSection = "output";

  bool depth = false;
  bool map = false;
  bool colmap = false;
  int map_points = 1'000'000;
  double map_max_sigma = 0.03;
  double map_voxel = 0.01;
  std::string world = "camera";
  std::string colmap_images = "keyframes";

  bool ExportsAllFrames() const { return colmap_images == "all"; }
  bool ExportsToColmap() const { return colmap || ExportsAllFrames(); }

  void Declare(ParameterList& list) {
    list.Add("depth", depth, "Write each frame's depth and its deviation, as --save-depth");
    list.Add("map", map, "Write map.flowslam, as --save-map");
    list.Add("colmap", colmap, "Write the keyframes as a COLMAP model, as --save-colmap");
    list.Add("colmap_images", colmap_images, {"keyframes", "all"},
             "With `all`, that model is written with every posed frame, at its own size, and a "
             "photo under its own name");
    list.Add("map_points", map_points, {0, 1e6}, "Most points that a keyframe adds to map.ply");
    list.Add("map_max_sigma", map_max_sigma, {0, 1},
             "Largest deviation of such a point's depth, as a share of it");
    list.Add("map_voxel", map_voxel, {1e-4, 1},
             "Side of the cubes in which they are merged, as a share of the scene's typical depth");
    list.Add("world", world, {"camera", "level", "enu"},
             "The axes of the final results, as --world: the first camera's, with z up, or east, "
             "north and up");
  }
};

template <typename Options>
Options OptionsOf(const Config& config) {
  return MakeOptions<Options>(config.Section(Options::kSection).values);
}

}  // namespace flowslam
