#include <set>

#include "flowslam/dense_matches.h"
#include "tests/checks.h"

namespace flowslam::testing {

TEST_CASE("a pixel has a nearest node only on the grid") {
  const Grid grid = Grid::Over({60, 30}, 6);
  CHECK(grid.NearestNode({17, 7}) == cv::Point(2, 1));
  CHECK(grid.NearestNode({59, 29}) == cv::Point(9, 4));
  CHECK(!grid.NearestNode({61, 7}));
  CHECK(!grid.NearestNode({17, -1}));
}

TEST_CASE("each tile gives its most certain valid node, whether or not its side is whole") {
  const Grid grid{10, 5, 6};
  DenseMatches matches{{},
                       grid,
                       cv::Mat2f::zeros(grid.Size()),
                       cv::Mat1b(grid.Size(), 255),
                       cv::Mat3f(grid.Size(), IsotropicInformation(1))};
  matches.information(1, 2) = IsotropicInformation(0.1F);
  matches.valid(1, 2) = 0;
  matches.information(3, 4) = matches.information(4, 9) = IsotropicInformation(0.5F);
  const auto chosen = [&](double side) {
    std::multiset<std::pair<int, int>> nodes;
    for (const cv::Point node : matches.BestNodeOfEachTile(side)) nodes.emplace(node.x, node.y);
    return nodes;
  };
  CHECK(chosen(5) == std::multiset<std::pair<int, int>>{{4, 3}, {9, 4}});
  CHECK(chosen(2.5).size() == 8);
  CHECK(chosen(0.3).size() == 49);
}

}  // namespace flowslam::testing
