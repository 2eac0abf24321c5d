#include "datasets/camera_device.h"

#include <fmt/ranges.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <opencv2/videoio.hpp>
#include <set>
#include <sstream>
#include <thread>

#include "calibrations/calibration_file.h"
#include "datasets/camera_modes.h"

namespace flowslam {
namespace {

/// input.capture_size, or else the calibration's.
cv::Size CaptureSize(const Dataset& dataset, const InputOptions& options) {
  if (options.capture_size.empty()) {
    const Camera camera =
        dataset.calibration.empty()
            ? Camera()
            : ReadCalibration(dataset.calibration, {0, {}, options.lens_model}).camera;
    if (camera.width == 0) return {640, 480};
    const bool is_stacked = dataset.half == "top" || dataset.half == "bottom";
    const int views = dataset.half.empty() ? 1 : 2;
    return {camera.width * (is_stacked ? 1 : views), camera.height * (is_stacked ? views : 1)};
  }
  std::istringstream text(options.capture_size);
  cv::Size size;
  char times = 0;
  if (text >> size.width >> times >> size.height && text.eof() && times == 'x' && !size.empty()) {
    return size;
  }
  throw InputError(fmt::format("input.capture_size is '{:.40}'; write WIDTHxHEIGHT, as in 1280x720",
                               options.capture_size));
}

/// If the driver lists no modes, it is asked for the wanted one as that stands.
CameraMode ModeToAskFor(const Dataset& dataset, const InputOptions& options) {
  CameraMode wanted{boost::to_upper_copy(options.capture_format, std::locale::classic()),
                    CaptureSize(dataset, options), options.capture_fps};
  if (!wanted.format.empty()) wanted.format.resize(4, ' ');
  const std::vector<CameraMode> modes = ListCameraModes(dataset.path, wanted.size);
  if (modes.empty()) return wanted;
  if (const std::optional<CameraMode> mode = ChooseCameraMode(modes, wanted)) return *mode;
  std::set<std::string> formats;
  for (const CameraMode& mode : modes) formats.insert(mode.format);
  throw InputError(
      fmt::format("the camera {} has no format '{:.40}'; set input.capture_format to one of: {}",
                  dataset.path.string(), options.capture_format, fmt::join(formats, ", ")));
}

class CameraDevice : public LivePictures {
 public:
  CameraDevice(const std::filesystem::path& device, const CameraMode& mode, std::stop_token closing)
      : capture_(device, cv::CAP_V4L2), closing_(std::move(closing)) {
    if (!capture_.isOpened()) {
      throw InputError(fmt::format(
          "cannot open the camera {}; check that it captures video, that no other program uses it, "
          "and that you are in the group `video`",
          device.string()));
    }
    const CameraMode given = AskFor(mode);
    notes_ = {.times_source = "the frames' arrival", .capture_mode = Describe(given)};
    // OpenCV 4.6 writes its rows without padding and reads them with it, which shears the picture.
    if (given.size.width % 4 == 0) return;
    throw InputError(
        fmt::format("the camera {} gives frames {} pixels wide, which OpenCV misreads; set "
                    "input.capture_size to a width that divides by 4",
                    device.string(), given.size.width));
  }

  std::optional<Picture> Next() override {
    // A camera has no end. If it is unplugged, it has stalled.
    while (!closing_.stop_requested() && !capture_.grab()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    if (closing_.stop_requested()) return {};
    const Moment now = Moment::clock::now();
    if (!first_) first_ = now;
    cv::Mat image;
    capture_.retrieve(image);
    return Picture{.time = std::chrono::nanoseconds(now - *first_).count(),
                   .image = [image] { return image; },
                   .arrival = now};
  }

  SourceNotes Notes() const override { return notes_; }

 private:
  /// Returns what the camera made of that.
  CameraMode AskFor(const CameraMode& mode) {
    if (const std::string& name = mode.format; !name.empty())
      capture_.set(cv::CAP_PROP_FOURCC,
                   cv::VideoWriter::fourcc(name[0], name[1], name[2], name[3]));
    capture_.set(cv::CAP_PROP_FRAME_WIDTH, mode.size.width);
    capture_.set(cv::CAP_PROP_FRAME_HEIGHT, mode.size.height);
    if (mode.fps > 0) capture_.set(cv::CAP_PROP_FPS, std::round(mode.fps));
    const auto letters = static_cast<std::uint32_t>(capture_.get(cv::CAP_PROP_FOURCC));
    return {{reinterpret_cast<const char*>(&letters), sizeof letters},
            {cvRound(capture_.get(cv::CAP_PROP_FRAME_WIDTH)),
             cvRound(capture_.get(cv::CAP_PROP_FRAME_HEIGHT))},
            capture_.get(cv::CAP_PROP_FPS)};
  }

  cv::VideoCapture capture_;
  std::stop_token closing_;
  SourceNotes notes_;
  std::optional<Moment> first_;
};

}  // namespace

bool IsCameraDevice(const std::filesystem::path& path) {
  constexpr unsigned kVideo4LinuxMajor = 81;
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && S_ISCHR(status.st_mode) &&
         major(status.st_rdev) == kVideo4LinuxMajor;
}

std::unique_ptr<LivePictures> OpenCameraPictures(const Dataset& dataset,
                                                 const InputOptions& options,
                                                 const std::stop_token& closing) {
  return std::make_unique<CameraDevice>(dataset.path, ModeToAskFor(dataset, options), closing);
}

}  // namespace flowslam
