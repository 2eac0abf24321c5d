#include "gyroscope_fit.h"

#include <fmt/format.h>

#include "flowslam/statistics.h"
#include "rate_match.h"

namespace flowslam::imu {
namespace {

// Two sensors that turn alike leave no more than this share of the variance unexplained.
constexpr double kMostUnexplained = 0.15;
// Within these deviations, least squares will find the mounting and the clock.
constexpr double kCloseEnoughRad = 0.1;
constexpr double kCloseEnoughS = 0.05;

bool TurnAlike(const std::optional<ClockSearch>& search) {
  return search && search->best.Unexplained() < kMostUnexplained && search->is_alone &&
         search->sigma_s < kCloseEnoughS;
}

/// The disagreement that a sound log may show, in radians a second.
double Tolerance(std::span<const Turn> turns, const RateMatch& match) {
  constexpr double kLeastRate = 0.02;
  constexpr double kShareOfRate = 0.15;
  std::vector<double> variances;
  for (const Turn& turn : turns) variances.push_back(3 * turn.variance);
  return kLeastRate + kShareOfRate * match.CameraSpread() + 2 * std::sqrt(Median(variances));
}

std::optional<ClockSearch> FindClock(std::span<const Turn> turns, const motion::ImuLog& log,
                                     double expected_s) {
  constexpr double kNearS = 0.5;
  // Fewer would fit somewhere in a long log by chance.
  constexpr std::size_t kTurnsForWholeLog = 20;
  std::optional<ClockSearch> near =
      SearchClock(turns, log, expected_s - kNearS, expected_s + kNearS);
  const bool agrees =
      near && near->best.Disagreement(near->best.ImuFromCamera()) < Tolerance(turns, near->best);
  if (agrees || turns.size() < kTurnsForWholeLog) return near;
  const std::optional<ClockSearch> far =
      SearchClock(turns, log, log.Samples().front().time_s - turns.back().to_s,
                  log.Samples().back().time_s - turns.front().from_s);
  return TurnAlike(far) || !near ? far : near;
}

std::string DoubtOfAccelerometer(const motion::ImuLog& log) {
  constexpr double kMostRatio = 1.4;
  const std::vector<ImuSample>& samples = log.Samples();
  std::vector<double> forces;
  for (std::size_t i = 0; i < samples.size(); i += samples.size() / 1000 + 1)
    forces.push_back(samples[i].accelerometer.norm());
  const double force = Median(forces);
  if (force < kMostRatio * kGravityMps2 && force * kMostRatio > kGravityMps2) return "";
  return fmt::format(
      "its accelerometer reads about {:.3g}, where gravity alone gives 9.81 m/s^2; {}", force,
      std::abs(std::log(force)) < std::log(kMostRatio)
          ? "if its unit is g, say so in its header or with input.accelerometer_unit"
          : "give its raw readings, with gravity in them, and check their unit");
}

/// For two sensors that do turn alike, up to a gain and a mirror.
std::string DoubtOfGainAndAxes(const RateMatch& match) {
  constexpr double kMostGain = 1.25;
  if (std::abs(std::log(match.Gain())) > std::log(kMostGain)) {
    return fmt::format(
        "its gyroscope reads {:.3g} times the camera's turning; {}", match.Gain(),
        std::abs(std::log(match.Gain() / kDegreesPerRadian)) < std::log(kMostGain)
            ? "if its unit is degrees a second, say so in its header or with input.gyroscope_unit"
            : "check its unit and the focal length, and that the picture is not stabilised");
  }
  if (!match.IsMirrored()) return "";
  return "its axes are left-handed, or the picture is mirrored; negate one axis of both sensors";
}

std::string DoubtOfDisagreement(double disagreement) {
  return fmt::format(
      "its gyroscope is {:.1f} degrees a second off the camera's turning, wherever its clock is "
      "put; give this recording's own log, and a picture that is not stabilised or on a gimbal",
      kDegreesPerRadian * disagreement);
}

GyroscopeFit FitFromCalibration(const ImuCalibration& given, const RateMatch& match) {
  GyroscopeFit fit;
  fit.prior.calibration = given;
  fit.prior.calibration.time_offset_sigma_s = std::min(given.time_offset_sigma_s, kCloseEnoughS);
  fit.start = fit.prior;
  fit.start.gyroscope_bias = match.Bias(given.imu_from_camera.linear());
  return fit;
}

/// Each part of a given calibration stays the prior, unless the turns contradict it.
GyroscopeFit FitFromTurns(const ClockSearch& search, const std::optional<ImuCalibration>& given) {
  constexpr double kLooseRad = 0.3;
  constexpr double kSigmas = 4;
  // A rolling shutter and a long exposure move a frame's own time by about this.
  constexpr double kFrameTimeS = 0.003;
  const RateMatch& match = search.best;
  const double sigma_rad = match.SigmaAboutMainAxisRad();
  ImuCalibration found{MakePose(match.ImuFromCamera(), Eigen::Vector3d::Zero()),
                       match.TimeOffsetS(), Eigen::Vector3d::Constant(kLooseRad)};
  GyroscopeFit fit = FitFromCalibration(found, match);
  if (sigma_rad > kCloseEnoughRad) fit.open_axis = match.MainAxis();
  if (!given) return fit;

  const Eigen::Vector3d gap =
      VectorFromRotation(match.ImuFromCamera().transpose() * given->imu_from_camera.linear());
  const double about_axis = gap.dot(match.MainAxis());
  const double given_variance = given->mounting_sigma_rad.squaredNorm() / 3;
  const double chi_square =
      about_axis * about_axis / (given_variance + sigma_rad * sigma_rad) +
      (gap.squaredNorm() - about_axis * about_axis) /
          (given_variance + std::pow(std::min(sigma_rad, kCloseEnoughRad), 2));
  if (chi_square < kSigmas * kSigmas) {
    found = *given;
    found.time_offset_s = match.TimeOffsetS();
    found.time_offset_sigma_s = kCloseEnoughS;
    fit = FitFromCalibration(found, match);
  } else {
    fit.warnings.push_back(fmt::format(
        "the IMU's calibration is not used, since the data puts its mounting {:.1f} degrees from "
        "there; check which way round the file's transform is, or leave the file out",
        kDegreesPerRadian * gap.norm()));
  }
  const double lag_s = match.TimeOffsetS() - given->time_offset_s;
  if (given->time_offset_sigma_s >= ImuCalibration().time_offset_sigma_s) return fit;
  if (std::abs(lag_s) <
      kSigmas * std::hypot(given->time_offset_sigma_s, search.sigma_s, kFrameTimeS)) {
    fit.prior.calibration.time_offset_s = given->time_offset_s;
    fit.prior.calibration.time_offset_sigma_s = given->time_offset_sigma_s;
  } else {
    fit.warnings.push_back(fmt::format(
        "the time offset of the IMU's calibration is not used, since the data's is {:.1f} ms from "
        "it; that is to be expected if the two clocks start anew with each recording",
        1000 * lag_s));
  }
  return fit;
}

}  // namespace

GyroscopeFit FitGyroscope(std::span<const Turn> turns, const motion::ImuLog& log,
                          const std::optional<ImuCalibration>& given, double expected_offset_s) {
  if (log.Samples().size() < 2) return {"it has no readings; pass --imu, or give them as Readings"};
  if (std::string doubt = DoubtOfAccelerometer(log); !doubt.empty()) return {doubt};
  const std::optional<ClockSearch> search = FindClock(turns, log, expected_offset_s);
  if (!search) {
    return {
        "it shares under a second with frames that were tracked; check that the log spans the "
        "video, and that the frames have their true times"};
  }
  const RateMatch& match = search->best;
  if (TurnAlike(search)) {
    if (std::string doubt = DoubtOfGainAndAxes(match); !doubt.empty()) return {doubt};
  }
  const double tolerance = Tolerance(turns, match);
  const double disagreement = match.Disagreement(match.ImuFromCamera());
  if (disagreement > tolerance) return {DoubtOfDisagreement(disagreement)};
  if (TurnAlike(search)) return FitFromTurns(*search, given);
  if (given) {
    const RateMatch as_given(turns, log, given->time_offset_s, /*robust=*/true);
    if (as_given.Count() > 0 && as_given.Disagreement(given->imu_from_camera.linear()) < tolerance)
      return FitFromCalibration(*given, as_given);
  }
  return {
      "the camera's turning varies too little to find its clock and its mounting, or to show that "
      "the log is this recording's; turn the camera to and fro, or pass --imu-calib"};
}

}  // namespace flowslam::imu
