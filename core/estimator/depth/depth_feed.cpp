#include "depth/depth_feed.h"

#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "contracts/depth.h"
#include "contracts/flow.h"
#include "flowslam/depth_fusion.h"
#include "handover/edge_units.h"
#include "matching/warp.h"

namespace flowslam {
namespace {

void MultiplyLengths(NewKeyframe& keyframe, double factor) {
  keyframe.step.second_from_first.translation() *= factor;
  keyframe.step.covariance = ScaleCovariance(keyframe.step.covariance, factor);
  keyframe.depth = keyframe.depth.Scaled(factor);
  keyframe.plane_variance /= factor * factor;
  keyframe.scale.change.mean -= std::log(factor);
  if (keyframe.scale.value) keyframe.scale.value->mean -= std::log(factor);
  if (keyframe.link) keyframe.link = InUnits(*keyframe.link, 1, factor);
}

struct Units {
  double of_map = 1;     ///< The length of the map's unit, in metres.
  double in_source = 1;  ///< The length that the source gives to a metre.
};

/// The logarithm of the fit's gain is the sum of three errors: of the map's unit, of the fit, and
/// of the source's scale. Each takes a share in proportion to its variance. A large gain is mostly
/// the fit's, as when something has come in front of the map.
Units ShareGain(const MapFit& fit, const DepthResult& source, const KnownUnit& unit) {
  const double gain = std::log(fit.gain);
  const double of_unit = unit.metre_variance.value_or(1e9);
  const double of_source = source.scale_sigma * source.scale_sigma;
  const double total = of_unit + fit.log_gain_variance + of_source + gain * gain / 9;
  return {std::exp(gain * of_unit / total), std::exp(gain * of_source / total)};
}

/// Makes the keyframe's unit the metre, as far as the source is sure of that, and gives it the cue.
Units TakeMetres(const DepthResult& source, const KnownUnit& unit, NewKeyframe& keyframe) {
  Units units;
  ScaleEvidence& scale = keyframe.scale;
  if (const std::optional<MapFit> fit = FitToMap(source, keyframe.depth)) {
    units = ShareGain(*fit, source, unit);
    MultiplyLengths(keyframe, units.of_map);
  } else if (!unit.metre_variance) {
    keyframe.depth = {};
    scale.change.variance = scale.variance_of_matches = kUnlinkedVariance;
  }
  const ScaleEvidence::Gaussian cue{std::log(units.in_source),
                                    source.scale_sigma * source.scale_sigma};
  if (!scale.value || cue.variance < scale.value->variance) scale.value = cue;
  return units;
}

/// A source that knows no metres takes the map's unit, or starts the map with the scene's last
/// size.
DepthMap InUnitOfMap(const DepthResult& source, const KnownUnit& unit, ShiftHabit& shifts,
                     NewKeyframe& keyframe) {
  if (const std::optional<MapFit> fit = FitToMap(source, keyframe.depth, shifts)) {
    // Without parallax, the unit is handed on by these fits alone. Each is renewed over about this
    // many keyframes.
    constexpr double kKeyframesOfView = 4;
    if (keyframe.has_parallax) {
      shifts.Add(fit->shift_share);
    } else {
      keyframe.scale.change.variance += fit->log_gain_variance / kKeyframesOfView;
      keyframe.scale.variance_of_matches += fit->log_gain_variance / kKeyframesOfView;
    }
    return Fitted(source.depth, *fit);
  }
  const double typical = source.depth.MedianInverseDepth();
  if (source.unit != DepthUnit::kUpToScale || typical == 0 ||
      keyframe.depth.MedianInverseDepth() > 0)
    return {};
  return source.depth.Scaled(typical / unit.scene_inverse_depth);
}

}  // namespace

Readings DepthFeed::ImagesOf(const Readings& readings, const Frame& frame) {
  Readings images{.depth_m = readings.depth_m.clone()};
  had_depth_images_ |= !images.depth_m.empty();
  const std::optional<Frame>& second = readings.second_camera;
  if (!second || (second->grey.empty() && second->colour.empty())) return images;
  if (!second_from_camera_) {
    throw InputError(fmt::format(
        "frame {} comes with a second camera's, but the pipeline does not know where that camera "
        "is; give its pose before the first frame",
        frame.index));
  }
  had_second_camera_ = true;
  Frame& copy = images.second_camera.emplace(Frame{frame.index, frame.time_s, second->grey.clone(),
                                                   second->colour.clone(), second->mask.clone(),
                                                   frame.start_time_s});
  if (copy.grey.empty()) cv::cvtColor(copy.colour, copy.grey, cv::COLOR_BGR2GRAY);
  return images;
}

DepthResult DepthFeed::Measure(const NewKeyframe& keyframe, bool is_metric) {
  const Frame& frame = keyframe.frame.frame;
  const std::optional<Frame>& second = keyframe.images.second_camera;
  const std::optional<Eigen::Isometry3d> pose = second ? second_from_camera_ : std::nullopt;
  const auto match = [&]() -> DenseMatches {
    if (!second || !pose) return {};
    StageTimes untimed;
    return MatchAsPredicted(
        stages_, keyframe.frame.guided ? checked::Prepare(stages_, frame) : keyframe.frame,
        checked::Prepare(stages_, *second), grid_, camera_,
        PredictFlow(is_metric ? keyframe.depth : DepthMap(), grid_, camera_, *pose), untimed);
  };
  DepthResult result = checked::Depth(
      stages_, {frame, keyframe.images, camera_, grid_, pose, match, stages_.Seed(frame.index)});
  doubted_keyframes_ += static_cast<int>(!result.doubt.empty());
  if (!result.doubt.empty()) last_doubt_ = result.doubt;
  return result;
}

double DepthFeed::AddTo(NewKeyframe& keyframe, const KnownUnit& unit, StageTimes& times) {
  const StageTimer timer(times.depth_source);
  const DepthResult source = Measure(keyframe, unit.metre_variance.has_value());
  keyframe.images = {};
  if (source.depth.Empty()) return 1;
  Units units;
  if (source.unit != DepthUnit::kMetres) {
    keyframe.measured_depth = InUnitOfMap(source, unit, shifts_, keyframe);
  } else if (source.depth.MedianInverseDepth() > 0) {
    units = TakeMetres(source, unit, keyframe);
    keyframe.measured_depth = source.depth.Scaled(1 / units.in_source);
    if (source.second_view && second_from_camera_)
      keyframe.second_view = {*source.second_view,
                              ScaleTranslation(*second_from_camera_, 1 / units.in_source)};
    keyframe.plane_variance =
        std::pow(source.scale_sigma * keyframe.measured_depth.MedianInverseDepth(), 2);
    metres_sigma_ = std::min(metres_sigma_, source.scale_sigma);
  }
  if (keyframe.measured_depth.Empty()) return 1;
  ++measured_keyframes_;
  keyframe.depth = MergeDepth(keyframe.depth, keyframe.measured_depth);
  return units.of_map;
}

void DepthFeed::Check(const DepthMap& measured, const DenseMatches& matches,
                      const SolverResult& solution) {
  if (measured.Empty() || solution.label != TwoViewLabel::kGeneral) return;
  DepthMap triangulated = Triangulate(matches, camera_, solution.second_from_first);
  // An error of the rotation passes for parallax.
  triangulated.variance += solution.covariance.diagonal().segment<2>(3).mean();
  check_.Add(measured, triangulated);
}

std::string DepthFeed::Doubt() const {
  if (doubted_keyframes_ > measured_keyframes_) return last_doubt_;
  if (measured_keyframes_ > 0) return check_.Doubt();
  if (stages_.Declares(&DepthSource::UsesDepthImages) && !had_depth_images_)
    return "no frame came with a depth image; pass --depth, and check its times";
  if (stages_.Declares(&DepthSource::UsesSecondCamera) && !had_second_camera_)
    return "no frame came with a second camera's; pass --right, and check its times";
  return "";
}

bool DepthFeed::GivesMetres() const {
  constexpr double kMostSigma = 0.15;
  return metres_sigma_ <= kMostSigma && !check_.IsContradicted();
}

void DepthFeed::DescribeMetres(FinalResult& result) const {
  if (std::isinf(metres_sigma_)) return;
  if (check_.IsContradicted()) {
    result.metric = false;
    result.scale_doubt = "no metres are claimed, since the flow contradicts the depth";
  } else if (GivesMetres()) {
    if (!result.metres_sigma) result.metres_sigma = metres_sigma_;
  } else if (!result.metric) {
    result.scale_doubt = fmt::format(
        "no metres are claimed, since the depth gives them only to {:.0f} %; come nearer to the "
        "scene, "
        "or use a wider baseline",
        100 * metres_sigma_);
  }
}

void DepthFeed::Describe(FinalResult& result) const {
  result.measured_keyframes = measured_keyframes_;
  if (const std::string doubt = Doubt(); !doubt.empty()) {
    result.depth_doubt = fmt::format("the depth from the plugin {} is in doubt, since {}",
                                     stages_.NameOf<DepthSource>(), doubt);
    result.warnings.push_back(result.depth_doubt);
  }
  DescribeMetres(result);
  for (const auto& [what, is_unused] :
       {std::pair("depth images",
                  had_depth_images_ && !stages_.Declares(&DepthSource::UsesDepthImages)),
        {"second camera's frames",
         had_second_camera_ && !stages_.Declares(&DepthSource::UsesSecondCamera)}}) {
    if (!is_unused) continue;
    result.warnings.push_back(
        fmt::format("the {} are not used, since the depth plugin {} takes none; choose one that "
                    "does with depth.plugin",
                    what, stages_.NameOf<DepthSource>()));
  }
}

}  // namespace flowslam
