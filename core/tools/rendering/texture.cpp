#include "rendering/texture.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {

Texture::Texture(const cv::Mat1f& texels) : levels_{texels} {
  while (levels_.back().cols > 1) {
    cv::Mat1f half;
    cv::resize(levels_.back(), half, {}, 0.5, 0.5, cv::INTER_AREA);
    levels_.push_back(half);
  }
}

float Texture::Bilinear(int level, cv::Point2f at) const {
  const cv::Mat1f& texels = levels_[level];
  const int wrap = texels.cols - 1;
  at = at / (1 << level) - cv::Point2f(0.5F, 0.5F);
  const cv::Point corner(cvFloor(at.x), cvFloor(at.y));
  at -= cv::Point2f(corner);
  const auto across = [&](const float* row) {
    return row[corner.x & wrap] + at.x * (row[(corner.x + 1) & wrap] - row[corner.x & wrap]);
  };
  const float upper = across(texels[corner.y & wrap]);
  return upper + at.y * (across(texels[(corner.y + 1) & wrap]) - upper);
}

float Texture::Sample(cv::Point2f at, cv::Point2f step_x, cv::Point2f step_y) const {
  // A long footprint, as on the road, is covered by several round ones in a row.
  constexpr int kMaxTaps = 5;
  if (step_x.dot(step_x) < step_y.dot(step_y)) std::swap(step_x, step_y);
  const float length = std::sqrt(step_x.dot(step_x));
  const float width =
      std::max({static_cast<float>(std::abs(step_x.cross(step_y))) / (length + 1e-6F),
                length / kMaxTaps, 1.0F});
  const int taps = std::max(1, cvRound(length / width));
  const float detail = std::min(std::log2(width), static_cast<float>(levels_.size()) - 1.001F);
  const int level = static_cast<int>(detail);
  const float blend = detail - static_cast<float>(level);
  float sum = 0;
  for (int tap = 0; tap < taps; ++tap) {
    const cv::Point2f point = at + step_x * ((tap + 0.5) / taps - 0.5);
    const float fine = Bilinear(level, point);
    sum += blend > 0 ? fine + blend * (Bilinear(level + 1, point) - fine) : fine;
  }
  return sum / static_cast<float>(taps);
}

cv::Mat1f FractalNoise(cv::RNG& random, double roughness, double mean, double deviation) {
  constexpr int kMargin = 2;
  cv::Mat1f sum = cv::Mat1f::zeros(Texture::kSide, Texture::kSide);
  double amplitude = 1;
  for (int side = 4; side < Texture::kSide; side *= 2, amplitude *= roughness) {
    cv::Mat1f octave(side, side);
    random.fill(octave, cv::RNG::NORMAL, 0, amplitude);
    cv::copyMakeBorder(octave, octave, kMargin, kMargin, kMargin, kMargin, cv::BORDER_WRAP);
    const int zoom = Texture::kSide / side;
    cv::resize(octave, octave, {}, zoom, zoom, cv::INTER_CUBIC);
    sum += octave(cv::Rect({kMargin * zoom, kMargin * zoom}, sum.size()));
  }
  cv::Scalar found_mean;
  cv::Scalar found_deviation;
  cv::meanStdDev(sum, found_mean, found_deviation);
  return (sum - found_mean[0]) * (deviation / found_deviation[0]) + mean;
}

cv::Mat1f Facade(cv::RNG& random) {
  cv::Mat1f wall = FractalNoise(random, 0.9, 150, 16);
  const int pitch = Texture::kSide / random.uniform(4, 7);
  const int width = random.uniform(pitch / 3, pitch * 2 / 3);
  const int height = random.uniform(pitch / 3, pitch * 2 / 3);
  for (int y = 10; y + height + 6 < Texture::kSide; y += pitch) {
    for (int x = 10; x + width + 6 < Texture::kSide; x += pitch) {
      cv::rectangle(wall, cv::Rect(x - 3, y - 3, width + 6, height + 6), 215, cv::FILLED);
      wall(cv::Rect(x, y, width, height)) *= random.uniform(0.1, 0.5);
      cv::line(wall, {x + width / 2, y}, {x + width / 2, y + height}, 200, 2);
    }
  }
  return wall + FractalNoise(random, 0.95, 0, 6);
}

cv::Mat1f Leaves(cv::RNG& random) {
  cv::Mat1f texels = cv::Mat1f::zeros(Texture::kSide, Texture::kSide);
  for (int leaf = 0; leaf < 2500; ++leaf) {
    const cv::RotatedRect shape{
        cv::Point{random.uniform(0, Texture::kSide), random.uniform(0, Texture::kSide)},
        cv::Size{random.uniform(6, 24), random.uniform(3, 10)}, random.uniform(0.0F, 180.0F)};
    cv::ellipse(texels, shape, random.uniform(-40, 50), cv::FILLED);
  }
  return texels + FractalNoise(random, 0.8, 110, 24);
}

cv::Mat1f Tile() {
  constexpr int kJoint = 6;
  cv::Mat1f texels(Texture::kSide, Texture::kSide, 185);
  texels.rowRange(0, kJoint) = 90;
  texels.colRange(0, kJoint) = 90;
  return texels;
}

cv::Mat1f Books(cv::RNG& random) {
  constexpr int kShelf = Texture::kSide / 4;
  constexpr int kBoard = 8;
  cv::Mat1f texels(Texture::kSide, Texture::kSide, 35);
  for (int top = 0; top < Texture::kSide; top += kShelf) {
    texels.rowRange(top, top + kBoard) = 170;
    for (int x = 0; x < Texture::kSide;) {
      const cv::Rect book{x, top + kBoard, random.uniform(6, 20), random.uniform(70, 115)};
      const cv::Rect title{x + 2, book.y + random.uniform(5, 40), book.width - 4,
                           random.uniform(6, 25)};
      for (const cv::Rect& part : {book, title}) {
        cv::rectangle(texels, part, random.uniform(50, 220), cv::FILLED);
      }
      x += book.width + 1;
    }
  }
  return texels + FractalNoise(random, 0.95, 0, 4);
}

cv::Mat1f Print(cv::RNG& random) {
  cv::Mat1f texels = FractalNoise(random, 0.6, 140, 35);
  for (int shape = 0; shape < 150; ++shape) {
    const int largest = 12 + 600 / (shape + 4);
    const cv::Rect box{random.uniform(0, Texture::kSide), random.uniform(0, Texture::kSide),
                       random.uniform(4, largest), random.uniform(4, largest)};
    const int grey = random.uniform(20, 235);
    if (shape % 2 == 0) {
      cv::rectangle(texels, box, grey, cv::FILLED);
    } else {
      cv::circle(texels, box.tl(), box.width / 2, grey, cv::FILLED);
    }
  }
  return texels + FractalNoise(random, 0.95, 0, 4);
}

}  // namespace flowslam
