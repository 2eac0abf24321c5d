#include "survey/turning_stretch.h"

#include <deque>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

/// Corners of one frame, followed through the frames after it, in thumbnails.
class CornerTracks {
 public:
  CornerTracks(const Camera& camera, const cv::Mat1b& mask) {
    const double shrink = kDiagonalPx / std::hypot(camera.width, camera.height);
    size_ = cv::Size2d(camera.width, camera.height) * shrink;
    camera_ = Resized(camera, size_);
    if (!mask.empty()) cv::resize(mask, mask_, size_, 0, 0, cv::INTER_NEAREST);
  }

  void Follow(const cv::Mat1b& grey) {
    const cv::Mat1b before = std::exchange(image_, {});
    cv::resize(grey, image_, size_, 0, 0, cv::INTER_AREA);
    if (now_.empty()) return;
    std::vector<cv::Point2f> next;
    std::vector<uchar> found;
    cv::calcOpticalFlowPyrLK(before, image_, now_, next, found, cv::noArray(), {11, 11}, 3);
    std::vector<cv::Point2f> start;
    now_.clear();
    for (std::size_t i = 0; i < next.size(); ++i) {
      if (found[i] == 0) continue;
      start.push_back(start_[i]);
      now_.push_back(next[i]);
    }
    start_ = start;
  }

  /// Finds new corners in the latest frame.
  void Restart() {
    constexpr int kCorners = 80;
    cv::goodFeaturesToTrack(image_, start_, kCorners, 0.01, kDiagonalPx / 25, mask_);
    now_ = start_;
  }

  /// The diagonal of what the corners cover, as a share of what they do in an ordinary view.
  double Extent() const {
    constexpr double kOrdinary = 0.75;
    const cv::Rect box = cv::boundingRect(start_);
    return std::min(1.0, std::hypot(box.width, box.height) / (kOrdinary * kDiagonalPx));
  }

  bool Lost() const { return std::ssize(now_) < kLeastCorners; }

  /// The corners' median motion, in diagonals of the image.
  double Motion() const {
    std::vector<double> lengths;
    for (std::size_t i = 0; i < now_.size(); ++i) lengths.push_back(cv::norm(now_[i] - start_[i]));
    return Median(lengths) / kDiagonalPx;
  }

  /// By how much the optical axis has turned, roughly. 0 if the corners do not show it.
  double TurnRad() const {
    if (Lost()) return 0;
    const cv::Matx33d matrix(camera_.fx, 0, camera_.cx, 0, camera_.fy, camera_.cy, 0, 0, 1);
    cv::Mat1b inliers;
    const cv::Mat essential =
        cv::findEssentialMat(start_, now_, matrix, cv::USAC_FAST, 0.99, 0.7, 50, inliers);
    if (essential.rows != 3 || 2 * cv::countNonZero(inliers) < std::ssize(now_)) return 0;
    std::array<cv::Matx33d, 2> rotations;
    cv::Vec3d translation;
    cv::decomposeEssentialMat(essential, rotations[0], rotations[1], translation);
    // An essential matrix allows two rotations, half a turn apart. The smaller is the true one.
    const cv::Matx33d& rotation =
        rotations[cv::trace(rotations[0]) > cv::trace(rotations[1]) ? 0 : 1];
    // A turn moves every corner, so a larger one than their motion shows is a wrong solution.
    return std::min(std::hypot(rotation(0, 2), rotation(1, 2)),
                    Motion() * kDiagonalPx / camera_.fx);
  }

 private:
  static constexpr double kDiagonalPx = 320;
  static constexpr int kLeastCorners = 12;

  cv::Size size_;
  Camera camera_;
  cv::Mat1b mask_;
  cv::Mat1b image_;
  std::vector<cv::Point2f> start_;
  std::vector<cv::Point2f> now_;
};

struct SpacedFrame {
  Frame frame;
  double turn = 0;  ///< Since the one before.
};

}  // namespace

std::vector<Frame> FindTurningStretch(Preview& preview, int count, const Sequence& sequence) {
  // The least motion from one frame of the stretch to the next. It is less if only a small thing
  // has texture, as on a turntable, which turns far while it moves little.
  constexpr double kSpacing = 0.035;
  // With this much turning a frame, in radians, looking further does not pay.
  constexpr double kAmpleTurn = 0.035;
  constexpr int kMaxStep = 8;
  CornerTracks tracks(sequence.CalibrationInUse().camera, sequence.Mask());
  std::deque<SpacedFrame> latest;
  std::deque<SpacedFrame> best;
  double best_turn = 0;
  int step = 1;
  while (const std::optional<Frame> frame = preview.Next(step)) {
    const double motion_before = tracks.Motion();
    tracks.Follow(frame->grey);
    // Slow footage is followed in longer steps, of about a third of the spacing.
    const double spacing = tracks.Lost() ? 0 : kSpacing * tracks.Extent();
    const bool slow = std::abs(tracks.Motion() - motion_before) < spacing / 3;
    step = slow ? std::min(step + 1, kMaxStep) : std::max(1, step / 2);
    if (tracks.Motion() < spacing) continue;
    latest.push_back({*frame, tracks.TurnRad()});
    tracks.Restart();
    if (std::ssize(latest) > count) latest.pop_front();

    double turn = 0;
    for (const SpacedFrame& spaced : latest) turn += spaced.turn;
    if (turn >= best_turn) {
      std::tie(best, best_turn) = std::pair(latest, turn);
    } else if (best_turn > kAmpleTurn * count) {
      break;
    }
  }
  std::vector<Frame> frames;
  for (const SpacedFrame& spaced : best) frames.push_back(spaced.frame);
  return frames;
}

}  // namespace flowslam
