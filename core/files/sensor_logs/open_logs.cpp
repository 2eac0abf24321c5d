#include "sensor_logs/open_logs.h"

#include <fmt/format.h>

#include "datasets/wanted_sensor.h"
#include "flowslam/files.h"
#include "sensor_logs/gpmf.h"
#include "sensor_logs/gps_formats.h"
#include "sensor_logs/imu_calibration_file.h"
#include "sensor_logs/imu_table.h"
#include "trajectories/camera_mount.h"
#include "trajectories/trajectory_file.h"

namespace flowslam {
namespace {

using Path = std::filesystem::path;

bool IsGoProVideo(const Path& file) {
  return (Extension(file) == ".mp4" || Extension(file) == ".mov" || Extension(file) == ".lrv") &&
         !ReadDataTrack(file, kGpmfTag, 1, kMaxTableBytes).empty();
}

/// The input itself if it holds the readings, and otherwise the log beside it. Empty for none.
Path OwnImu(const Dataset& dataset) {
  const std::vector<Path>& chapters = dataset.recording.chapters;
  const bool holds_it =
      !dataset.bag.imu_topics.empty() || (!chapters.empty() && IsGoProVideo(chapters[0]));
  return holds_it ? dataset.path : dataset.imu_log;
}

/// Joins what `read` finds for each chapter, whose times start with its own first picture.
template <typename Read>
auto ReadOfChapters(const std::vector<Path>& chapters, Read read) {
  const std::vector<double> starts_s = ChapterStartsS(chapters);
  std::invoke_result_t<Read, Path> all;
  for (std::size_t i = 0; i < chapters.size(); ++i) {
    for (auto reading : read(chapters[i])) {
      reading.time_s += starts_s[i];
      if (all.empty() || reading.time_s >= all.back().time_s) all.push_back(reading);
    }
  }
  return all;
}

std::vector<ImuSample> ImuOfGoPro(const Path& video) {
  return ImuOfGpmf(ReadDataTrack(video, kGpmfTag, SIZE_MAX, kMaxTableBytes));
}

/// A drone writes subtitles for each chapter.
std::vector<PositionFix> FixesOfOwnSubtitles(const Dataset& dataset) {
  return ReadOfChapters(dataset.recording.chapters, [&](Path file) {
    file.replace_extension(dataset.gps_log.extension());
    return std::filesystem::exists(file) ? FixesOfSubtitles(ReadText(file), file)
                                         : std::vector<PositionFix>();
  });
}

Path OwnGps(const Dataset& dataset) {
  if (!dataset.bag.gps_topics.empty()) return dataset.path;
  // The first photos may be from before the receiver had a fix.
  try {
    if (!dataset.images.empty() &&
        (FixOfPhoto(dataset.images.front(), 0) || FixOfPhoto(dataset.images.back(), 0)))
      return dataset.path;
  } catch (const InputError&) {
    return dataset.path;
  }
  const bool is_other_subtitle = Extension(dataset.gps_log) == ".srt" && [&] {
    try {
      return FixesOfSubtitles(ReadText(dataset.gps_log), dataset.gps_log).empty();
    } catch (const InputError&) {
      return true;
    }
  }();
  return is_other_subtitle ? Path() : dataset.gps_log;
}

/// EuRoC's folder of a sensor stands for the table in it.
Table ReadLogTable(const Path& source) {
  if (!std::filesystem::is_directory(source)) return ParseTable(ReadText(source), source);
  if (std::filesystem::is_regular_file(source / "data.csv"))
    return ReadLogTable(source / "data.csv");
  return WithOxtsHeader(ReadOxtsFolder(source));
}

std::vector<PositionFix> ReadFixes(const Path& source, const InputOptions& options,
                                   const Dataset& dataset) {
  std::vector<double> frame_times_s;
  for (const Nanoseconds time : dataset.times) frame_times_s.push_back(Seconds(time));
  if (Extension(source) == ".gpx") return FixesOfGpx(ReadText(source), source);
  if (Extension(source) == ".srt") {
    return source == dataset.gps_log && dataset.recording.chapters.size() > 1
               ? FixesOfOwnSubtitles(dataset)
               : FixesOfSubtitles(ReadText(source), source);
  }
  if (source != dataset.path)
    return FixesOfTable(ReadLogTable(source), options.gps_time_unit, frame_times_s);
  std::vector<PositionFix> fixes;
  for (std::size_t i = 0; i < dataset.images.size(); ++i) {
    if (const auto fix = FixOfPhoto(dataset.images[i], frame_times_s[i])) fixes.push_back(*fix);
  }
  return fixes;
}

void OpenImuCalibration(const InputOptions& options, const Dataset& dataset, SensorLogs& logs) {
  const bool is_given = !options.imu_calib.empty();
  if (options.imu_calib == "none" || (!is_given && options.imu != "auto")) return;
  const Path file = is_given ? options.imu_calib : dataset.imu_calibration;
  if (!file.empty()) {
    logs.imu_calibration = ReadImuCalibration(file, dataset.camera_index);
    if (logs.imu_calibration) logs.imu_calibration_source = file;
  } else if (Path(logs.imu_source).filename() == "oxts") {
    const auto mount = FindCameraMount({logs.imu_source, "OXTS"},
                                       {dataset.camera_index, dataset.path, dataset.calibration});
    // Without KITTI's files, it knows the axes alone.
    if (!mount || mount->sensor_from_camera.translation().isZero()) return;
    logs.imu_calibration = MeasuredMounting(mount->sensor_from_camera);
    logs.imu_calibration_source = mount->source;
  }
  if (is_given && !logs.imu_calibration) {
    throw InputError(fmt::format(
        "{} does not say where the IMU is beside camera {}; give a run's imu.yaml, Kalibr's "
        "camchain-imucam.yaml or EuRoC's sensor.yaml of the camera, or leave --imu-calib out",
        file.string(), dataset.camera_index));
  }
}

void OpenImu(const WantedSensor& imu, const InputOptions& options, const Dataset& dataset,
             SensorLogs& logs) {
  const Path source = imu.Source(dataset);
  const std::optional<std::string> topic = imu.Topic(dataset);
  logs.imu_source = topic.value_or(source);
  if (topic && dataset.bag.is_live) return;
  const bool is_own_video = source == dataset.path && !dataset.recording.chapters.empty();
  logs.readings.imu = topic          ? dataset.bag.read_sensor(*topic).imu
                      : is_own_video ? ReadOfChapters(dataset.recording.chapters, ImuOfGoPro)
                      : std::filesystem::is_regular_file(source) && IsGoProVideo(source)
                          ? ImuOfGoPro(source)
                          : ImuOfTable(ReadLogTable(source), options);
  if (logs.readings.imu.size() < 2) {
    throw InputError(
        logs.imu_source +
        " has under two readings with both a gyroscope and an accelerometer; give a log of both");
  }
}

void OpenGps(const WantedSensor& gps, const InputOptions& options, const Dataset& dataset,
             SensorLogs& logs) {
  const Path source = gps.Source(dataset);
  const std::optional<std::string> topic = gps.Topic(dataset);
  logs.gps_source = topic.value_or(source);
  if (topic && dataset.bag.is_live) return;
  std::vector<PositionFix>& fixes = logs.readings.fixes =
      topic ? dataset.bag.read_sensor(*topic).fixes : ReadFixes(source, options, dataset);
  if (fixes.empty())
    throw InputError(logs.gps_source +
                     " holds no position; give a log in which the receiver had a fix");
  for (PositionFix& fix : fixes) fix.time_s += options.gps_time_offset_s;
  std::ranges::stable_sort(fixes, {}, &PositionFix::time_s);
}

}  // namespace

SensorLogs OpenSensorLogs(const InputOptions& options, const Dataset& dataset) {
  const WantedSensor imu{"--imu", "IMU", options.imu, OwnImu(dataset), dataset.bag.imu_topics};
  const WantedSensor gps{"--gps", "GPS", options.gps, OwnGps(dataset), dataset.bag.gps_topics};
  SensorLogs logs;
  if (!imu.given.empty()) {
    OpenImu(imu, options, dataset, logs);
    OpenImuCalibration(options, dataset, logs);
  }
  if (!gps.given.empty()) OpenGps(gps, options, dataset, logs);
  if (imu.given.empty() && !imu.own.empty()) logs.unused.emplace_back("imu");
  if (gps.given.empty() && !gps.own.empty()) logs.unused.emplace_back("gps");
  if (imu.given.empty() && !options.imu_calib.empty() && options.imu_calib != "none")
    logs.warnings.emplace_back("--imu-calib does nothing without --imu");
  return logs;
}

}  // namespace flowslam
