// ROS bags. The core decodes their images and their calibration, and leaves the containers to
// whoever gives it a BagOpener, as the Python package does.
#pragma once

#include <functional>

#include "flowslam/readings.h"
#include "flowslam/trajectory.h"

namespace flowslam {

/// A message of type sensor_msgs/Image or sensor_msgs/CompressedImage.
struct BagImage {
  Nanoseconds time = 0;
  std::vector<std::uint8_t> data;
  std::string encoding;  ///< Or the format of a compressed image.
  bool compressed = false;

  // Only for an image that is not compressed.
  int width = 0;
  int height = 0;
  int step = 0;  ///< Bytes from one row to the next.
  bool big_endian = false;
};

/// Gives one message a call, and nothing after the last. Throws InputError if the bag is damaged.
using BagCursor = std::function<std::optional<BagImage>()>;

/// One image topic of a bag.
struct Bag {
  std::string topic;
  int count = 0;  ///< Of its messages.
  std::string times_source;
  std::string camera_info;  ///< As the text of a ROS calibration file. Empty if the bag has none.
  std::string camera_info_topic;
  bool rectified = false;  ///< Whether the images are already undistorted.
  std::vector<std::string> warnings;
  std::function<BagCursor()> read_from_start;

  /// The bag's topics of sensor_msgs/Imu and NavSatFix, and all the readings of one of them.
  std::vector<std::string> imu_topics = {};
  std::vector<std::string> gps_topics = {};
  std::function<Readings(const std::string& topic)> read_sensor = {};
  /// Its other topics of images: those of depth, and those of cameras.
  std::vector<std::string> depth_topics = {};
  std::vector<std::string> camera_topics = {};
  /// Whether it is a topic of a running robot. Its cursor then gives the message of the present
  /// moment, and the caller gives a Pipeline the IMU's and the receiver's readings as they come.
  bool is_live = false;
};

/// `topic` is empty if the user named none. Throws InputError.
using BagOpener = std::function<Bag(const std::filesystem::path& path, const std::string& topic)>;

}  // namespace flowslam
