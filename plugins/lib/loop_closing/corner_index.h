#pragma once

#include <deque>
#include <functional>

#include "corners.h"

namespace flowslam::loop_closing {

/// Finds the places whose corners look like a frame's, with no trained vocabulary. Each of eight
/// hash tables is keyed by 14 bits of the descriptor. Two views of a corner most likely agree in
/// all the bits of some table, so a search looks at only about a thousandth of the corners.
class CornerIndex {
 public:
  /// Places are numbered from 0, in the order that they are added.
  void AddPlace(const Corners& corners);

  /// Each corner votes for the eligible place that has its nearest match. Returns the up to `count`
  /// places with the most votes, the best first.
  std::vector<int> MostAlike(const Corners& corners, const std::function<bool(int place)>& eligible,
                             int count) const;

 private:
  static constexpr int kTables = std::tuple_size_v<Descriptor>;
  static constexpr int kKeys = 1 << 14;

  struct Entry {
    Descriptor descriptor;
    int place;
    std::array<int, kTables> next;  ///< In each table, the entry before with the same key, or -1.
  };

  struct Vote {
    int place = -1;
    int weight = 0;  ///< In bits, by which the match is nearer than chance.
  };

  Vote VoteOf(const Descriptor& descriptor, const std::vector<bool>& eligible) const;

  static int Bucket(const Descriptor& descriptor, int table) {
    return table * kKeys + static_cast<int>(descriptor[table] % kKeys);
  }

  std::deque<Entry> entries_;
  std::vector<int> latest_ = std::vector<int>(std::size_t{kTables} * kKeys, -1);  ///< By bucket.
  int places_ = 0;
};

}  // namespace flowslam::loop_closing
