#pragma once

#include <span>

#include "matching/corners.h"

namespace flowslam {

/// Which views have many corners alike. It takes n log n to make, for n views.
class PlaceIndex {
 public:
  PlaceIndex(std::span<const CornerSet* const> views, const std::vector<int>& asked);

  /// For one of the views that were `asked` about, the others that it may overlap, the best first.
  const std::vector<int>& AlikeTo(int view) const { return alike_[view]; }

 private:
  std::vector<std::vector<int>> alike_;
};

}  // namespace flowslam
