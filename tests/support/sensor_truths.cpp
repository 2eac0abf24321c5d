#include "tests/support/sensor_truths.h"

#include <libexif/exif-data.h>

#include <numbers>

#include "flowslam/files.h"
#include "flowslam/statistics.h"

namespace flowslam::testing {
namespace {

/// A value in whole units, sixtieths and so on. The tag before it says whether it is negative.
double GpsValue(ExifData& exif, int tag) {
  const auto entry = [&](int number) {
    const ExifEntry* found =
        exif_content_get_entry(exif.ifd[EXIF_IFD_GPS], static_cast<ExifTag>(number));
    if (found == nullptr) throw std::runtime_error("a photo has no GPS position");
    return found;
  };
  double value = 0;
  for (std::size_t i = 0; i < entry(tag)->components; ++i) {
    const ExifRational part =
        exif_get_rational(entry(tag)->data + 8 * i, exif_data_get_byte_order(&exif));
    value += part.numerator / (part.denominator * std::pow(60.0, i));
  }
  const unsigned char side = entry(tag - 1)->data[0];
  return side == 'S' || side == 'W' || side == 1 ? -value : value;
}

struct GyroscopeLog {
  /// The rotation from `from_s` to `to_s`, each reading held halfway to its neighbours.
  Eigen::Matrix3d Turn(double from_s, double to_s, const Eigen::Vector3d& bias) const {
    Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
    auto i = std::max<std::size_t>(1, std::ranges::upper_bound(times_s, from_s) - times_s.begin());
    for (; i < times_s.size() && times_s[i - 1] < to_s; ++i) {
      const double seconds = std::min(times_s[i], to_s) - std::max(times_s[i - 1], from_s);
      turn *= RotationFromVector(((rates[i - 1] + rates[i]) / 2 - bias) * seconds);
    }
    return turn;
  }

  std::vector<double> times_s;
  std::vector<Eigen::Vector3d> rates;
};

struct Mounting {
  double offset_s = 0;
  Eigen::Isometry3d gyroscope_from_camera;  ///< Of rates of turn, so its translation is the bias.
  double median_error = INFINITY;
};

Mounting FitMounting(const GyroscopeLog& log, const Poses& poses,
                     const std::vector<double>& times_s, double offset_s) {
  constexpr std::size_t kSpan = 5;  // Frames over which a rate is taken.
  std::vector<std::array<Eigen::Vector3d, 2>> rates;
  for (std::size_t i = kSpan; i < poses.size(); ++i) {
    const double from_s = times_s[i - kSpan] + offset_s;
    const double to_s = times_s[i] + offset_s;
    rates.push_back(
        {VectorFromRotation(poses[i - kSpan].linear().transpose() * poses[i].linear()) /
             (to_s - from_s),
         VectorFromRotation(log.Turn(from_s, to_s, Eigen::Vector3d::Zero())) / (to_s - from_s)});
  }
  // The stretches that fit worst are left out, twice, so that a slip does not bend the fit.
  Mounting mounting{offset_s};
  for (int round = 0; round < 3; ++round) {
    Eigen::Matrix3Xd camera(3, rates.size());
    Eigen::Matrix3Xd gyroscope(3, rates.size());
    for (int i = 0; i < camera.cols(); ++i) {
      camera.col(i) = rates[i][0];
      gyroscope.col(i) = rates[i][1];
    }
    mounting.gyroscope_from_camera = Eigen::Isometry3d(Eigen::umeyama(camera, gyroscope, false));
    const auto error = [&](const auto& pair) {
      return (mounting.gyroscope_from_camera * pair[0] - pair[1]).norm();
    };
    std::vector<double> errors;
    std::ranges::transform(rates, std::back_inserter(errors), error);
    mounting.median_error = Median(errors);
    std::erase_if(rates, [&](const auto& pair) { return error(pair) > 3 * mounting.median_error; });
  }
  return mounting;
}

}  // namespace

Poses PositionsOfPhotos(const std::filesystem::path& folder) {
  constexpr double kRadiansPerDegree = std::numbers::pi / 180;
  constexpr double kEquatorRadiusM = 6378137;  // WGS 84.
  constexpr double kEccentricitySquared = 0.00669438;
  Poses poses;
  std::optional<Eigen::Array3d> origin;
  for (const std::filesystem::path& photo : ListFiles(folder, {".jpg"})) {
    const std::unique_ptr<ExifData, void (*)(ExifData*)> exif(
        exif_data_new_from_file(photo.c_str()), exif_data_unref);
    if (!exif) throw std::runtime_error(photo.string() + " has no EXIF");
    const Eigen::Array3d fix(GpsValue(*exif, EXIF_TAG_GPS_LONGITUDE) * kRadiansPerDegree,
                             GpsValue(*exif, EXIF_TAG_GPS_LATITUDE) * kRadiansPerDegree,
                             GpsValue(*exif, EXIF_TAG_GPS_ALTITUDE));
    if (!origin) origin = fix;
    const double squash = 1 - kEccentricitySquared * std::pow(std::sin(origin->y()), 2);
    const Eigen::Array3d metres_per_unit(
        kEquatorRadiusM * std::cos(origin->y()) / std::sqrt(squash),
        kEquatorRadiusM * (1 - kEccentricitySquared) / std::pow(squash, 1.5), 1);
    poses.emplace_back(Eigen::Translation3d((fix - *origin) * metres_per_unit));
  }
  return poses;
}

Poses OrientationsByGyroscope(const std::filesystem::path& file, const Trajectory& estimate) {
  const auto seconds = [&](Nanoseconds time) {
    return 1e-9 * static_cast<double>(time - estimate.times.at(0));
  };
  GyroscopeLog log;
  for (const TextRow& row : ReadTable(file)) {
    log.times_s.push_back(seconds(std::stoll(row.fields.at(0))));
    log.rates.emplace_back(row.Number(1), row.Number(2), row.Number(3));
  }
  std::vector<double> times_s;
  std::ranges::transform(estimate.times, std::back_inserter(times_s), seconds);
  Mounting best;
  for (int offset_ms = -100; offset_ms <= 100; ++offset_ms) {
    const Mounting mounting =
        FitMounting(log, estimate.world_from_camera, times_s, 1e-3 * offset_ms);
    if (mounting.median_error < best.median_error) best = mounting;
  }

  const Eigen::Matrix3d mount = best.gyroscope_from_camera.linear();
  Poses poses(times_s.size(), Eigen::Isometry3d::Identity());
  for (std::size_t i = 1; i < poses.size(); ++i) {
    poses[i].linear() = poses[i - 1].linear() * mount.transpose() *
                        log.Turn(times_s[i - 1] + best.offset_s, times_s[i] + best.offset_s,
                                 best.gyroscope_from_camera.translation()) *
                        mount;
  }
  return poses;
}

}  // namespace flowslam::testing
