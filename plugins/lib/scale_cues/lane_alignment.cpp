#include "lane_alignment.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_for_each.h>
#include <tbb/parallel_invoke.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"

namespace flowslam::scale_cues {
namespace {

// How far the road tilts from the vehicle's direction, and to the side.
constexpr double kPitchSigmaRad = 0.009;
constexpr double kRollSigmaRad = 0.035;
constexpr double kSamplesPerRadian = 300;
constexpr std::size_t kMinSamples = 100;
constexpr std::size_t kSearchSamples = 400;

/// A pixel of the road in the second frame.
struct RoadSample {
  Eigen::Vector3d ray;
  Eigen::Vector3d rotated;  ///< The first frame's homogeneous pixel of that ray at infinity.
  float grey;
};

/// The fine detail of a part of an image, which shadows' brightness and exposure do not change.
class Detail {
 public:
  Detail(const cv::Mat1b& grey, cv::Rect box) : box_(box & cv::Rect({}, grey.size())) {
    cv::Mat1f coarse;
    grey(box_).convertTo(values_, CV_32F);
    constexpr int kWindowPx = 9;
    cv::blur(values_, coarse, {kWindowPx, kWindowPx});
    cv::GaussianBlur(values_, values_, {3, 3}, 0);
    values_ -= coarse;
  }

  float At(int x, int y) const { return values_(y - box_.y, x - box_.x); }

  bool Contains(const Eigen::Vector2d& pixel) const {
    return pixel.x() >= box_.x + 1 && pixel.y() >= box_.y + 1 && pixel.x() < box_.br().x - 2 &&
           pixel.y() < box_.br().y - 2;
  }

  /// Bilinear, at a pixel that it Contains.
  double Sample(const Eigen::Vector2d& pixel) const {
    const auto x = static_cast<float>(pixel.x() - box_.x);
    const auto y = static_cast<float>(pixel.y() - box_.y);
    const int col = static_cast<int>(x);
    const int row = static_cast<int>(y);
    const float across = x - static_cast<float>(col);
    const auto along_row = [&](const float* at) { return at[0] + across * (at[1] - at[0]); };
    const float upper = along_row(values_[row] + col);
    return upper + (y - static_cast<float>(row)) * (along_row(values_[row + 1] + col) - upper);
  }

 private:
  cv::Rect box_;
  cv::Mat1f values_;
};

/// A grid wider than the default asks for speed, and the samples then spread out as its nodes do.
double SampleSpread(const ScaleRequest& request) {
  constexpr double kDefaultGridPx = 6;
  return std::max(1.0, request.unit_depth.grid.stride_px / kDefaultGridPx);
}

/// The pixels of the second frame that see the lane.
std::vector<cv::Point> LanePixels(const ScaleRequest& request, const RoadAxes& axes) {
  const Camera& camera = request.camera;
  const int step = std::max(1, cvRound(SampleSpread(request) * camera.fx / kSamplesPerRadian));
  std::vector<cv::Point> pixels;
  for (int y = 2; y < camera.height - 2; y += step) {
    const Eigen::Vector3d start = camera.Ray({0, y});
    const Eigen::Vector3d end = camera.Ray({camera.width, y});
    if (std::max(start.dot(axes.down), end.dot(axes.down)) * kLaneReach < 0.5) continue;
    for (int x = 2; x < camera.width - 2; x += step) {
      const Eigen::Vector3d ray(start.x() + x / camera.fx, start.y(), 1);
      if (axes.InLane(ray) && (request.second.mask.empty() || request.second.mask(y, x) != 0)) {
        pixels.emplace_back(x, y);
      }
    }
  }
  return pixels;
}

/// The road's plane is m.p = 1, with the baseline as the unit of length. A sample then appears in
/// the first frame at rotated + (m.ray) epipole.
struct RoadAlignment {
  Detail first;
  Eigen::Vector3d epipole;
  RoadAxes axes;
  std::vector<RoadSample> samples;

  Eigen::Vector3d PixelInFirstFrame(const RoadSample& sample, const Eigen::Vector3d& plane) const {
    return sample.rotated + plane.dot(sample.ray) * epipole;
  }

  /// Values are compressed, so that a painted line does not outvote the asphalt.
  double Correlation(double step) const {
    const auto compress = [](double value) { return value / (std::abs(value) + 3); };
    double cross = 0;
    double squares = 1;
    for (std::size_t i = 0; i < samples.size(); i += samples.size() / kSearchSamples + 1) {
      const Eigen::Vector2d pixel = PixelInFirstFrame(samples[i], step * axes.down).hnormalized();
      const double here = compress(samples[i].grey);
      const double there = first.Contains(pixel) ? compress(first.Sample(pixel)) : 0;
      cross += 2 * here * there;
      squares += here * here + there * there;
    }
    return cross / squares;
  }

  /// The best step from `shortest` to `longest`, in strides of about a pixel on the near road.
  std::pair<double, double> Search(double shortest, double longest, const Camera& camera) const {
    double drop = 0;
    for (const RoadSample& sample : samples) drop = std::max(drop, sample.ray.dot(axes.down));
    const double stride = 2.0 / (camera.fy * drop * drop);
    std::vector<std::pair<double, double>> tried{{-1.0, shortest}};
    for (double step = shortest; step < longest;) {
      tried.emplace_back(0, step);
      step += stride * std::pow(1 + step * drop, 2);
    }
    tbb::parallel_for_each(tried.begin() + 1, tried.end(),
                           [&](auto& each) { each.first = Correlation(each.second); });
    return std::ranges::max(tried);
  }

  /// The variance of the grey residuals, from the median of every few.
  double Noise(const Eigen::Vector3d& plane) const {
    std::vector<double> squares;
    for (std::size_t i = 0; i < samples.size(); i += samples.size() / kSearchSamples + 1) {
      const Eigen::Vector2d pixel = PixelInFirstFrame(samples[i], plane).hnormalized();
      if (first.Contains(pixel)) {
        squares.push_back(std::pow(first.Sample(pixel) - samples[i].grey, 2));
      }
    }
    return Median(squares) / kMedianChiSquare + 0.05;
  }

  /// A sample's grey residual, and its derivatives by the state of Refine. 0 if it is not seen.
  struct Term {
    double residual = 0;
    Eigen::Vector3d jacobian = Eigen::Vector3d::Zero();
    double weight = 0;
  };

  Term Linearise(const RoadSample& sample, const Eigen::Vector3d& plane, double length) const {
    const Eigen::Vector3d seen = PixelInFirstFrame(sample, plane);
    const double nearness = 1 / seen.z();
    const Eigen::Vector2d pixel = seen.head<2>() * nearness;
    if (!first.Contains(pixel)) return {};
    const Eigen::Vector2d motion = (epipole.head<2>() - pixel * epipole.z()) * nearness;
    const double speed = motion.norm() + 1e-9;
    const Eigen::Vector2d half = motion * (0.5 / speed);
    const double slope = (first.Sample(pixel + half) - first.Sample(pixel - half)) * speed;
    return {first.Sample(pixel) - sample.grey,
            slope * Eigen::Vector3d(plane.dot(sample.ray), length * axes.travel.dot(sample.ray),
                                    length * axes.sideways.dot(sample.ray))};
  }

  /// Gauss-Newton on the log of the step and on small tilts of the road.
  AlignedLane Refine(double step, double sample_spread) const {
    constexpr int kIterations = 5;
    // Neighbouring residuals are so alike that about this many count as one.
    constexpr double kCorrelatedSamples = 30;
    const double correlated = kCorrelatedSamples / (sample_spread * sample_spread);
    // Noise in the gradients makes every update fall short.
    constexpr double kOverRelaxation = 1.3;
    const Eigen::Vector3d prior(0, 1 / (kPitchSigmaRad * kPitchSigmaRad),
                                1 / (kRollSigmaRad * kRollSigmaRad));
    Eigen::Vector3d state(std::log(step), 0, 0);
    Eigen::Matrix3d hessian = Eigen::Matrix3d::Identity();
    std::vector<Term> terms(samples.size());
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      const double length = std::exp(state[0]);
      const Eigen::Vector3d plane =
          length * (axes.down + state[1] * axes.travel + state[2] * axes.sideways);
      const double variance = Noise(plane);
      hessian = (prior + Eigen::Vector3d::UnitX()).asDiagonal();
      Eigen::Vector3d gradient = prior.cwiseProduct(state);
      tbb::parallel_for(std::size_t{0}, samples.size(), [&](std::size_t i) {
        Term& term = terms[i] = Linearise(samples[i], plane, length);
        term.weight =
            CauchyWeight(term.residual * term.residual, 4 * variance) / (variance * correlated);
      });
      // They are summed in order, so that the result does not depend on the threads.
      for (const auto& [residual, jacobian, weight] : terms) {
        hessian += weight * jacobian * jacobian.transpose();
        gradient += weight * residual * jacobian;
      }
      state -= kOverRelaxation * hessian.inverse() * gradient;
    }
    return {{std::exp(state[0]) * std::hypot(1, state[1], state[2]), hessian.inverse()(0, 0)},
            state[2]};
  }
};

}  // namespace

std::optional<AlignedLane> AlignLane(const ScaleRequest& request, const RoadAxes& axes,
                                     double rough_step) {
  const Camera& camera = request.camera;
  const std::vector<cv::Point> pixels = LanePixels(request, axes);
  if (pixels.size() < kMinSamples) return {};

  // In the first frame the lane is further away, and may be turned to one side.
  const cv::Rect box = cv::boundingRect(pixels);
  const int margin = cvRound(camera.fx / 16);
  const Eigen::Isometry3d first_from_second = request.second_from_first.inverse();
  const Eigen::Matrix3d pixel_from_ray = camera.Matrix() * first_from_second.linear();
  std::optional<Detail> first;
  std::vector<RoadSample> samples;
  tbb::parallel_invoke(
      [&] {
        first.emplace(request.first.grey,
                      box + cv::Size(2 * margin, 2 * margin) - cv::Point(margin, margin));
      },
      [&] {
        const Detail second(request.second.grey, box);
        samples.reserve(pixels.size());
        for (const cv::Point& pixel : pixels) {
          const Eigen::Vector3d ray = camera.Ray({pixel.x, pixel.y});
          samples.push_back({ray, pixel_from_ray * ray, second.At(pixel.x, pixel.y)});
        }
      });
  const RoadAlignment alignment{*first, camera.Matrix() * first_from_second.translation(), axes,
                                std::move(samples)};

  constexpr double kMinCorrelation = 0.25;
  constexpr double kSearchedFactor = 1.4;
  const auto [correlation, step] =
      alignment.Search(rough_step / kSearchedFactor, rough_step * kSearchedFactor, camera);
  if (correlation < kMinCorrelation) return {};
  const AlignedLane lane = alignment.Refine(step, SampleSpread(request));
  const bool stayed = std::abs(std::log(lane.step.scale / step)) < std::log(kSearchedFactor);
  return stayed ? std::optional(lane) : std::nullopt;
}

}  // namespace flowslam::scale_cues
