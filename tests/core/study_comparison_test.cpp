#include <random>

#include "study/changes.h"
#include "study/results.h"
#include "tests/checks.h"

namespace flowslam::testing {

static std::vector<RunScore> FromStarts(const std::vector<double>& values,
                                        const std::string& alignment = "") {
  std::vector<RunScore> scores;
  for (const double value : values) {
    scores.push_back({static_cast<int>(scores.size()), value, alignment});
  }
  return scores;
}

/// Whether each of the variants wins. The first is the baseline.
static std::vector<bool> Winners(const std::vector<std::vector<double>>& variants,
                                 int with_failure = -1) {
  std::vector<ResultRow> rows;
  for (const std::vector<double>& values : variants) {
    rows.push_back({.statistics = {{FromStarts(values)}}, .is_baseline = rows.empty()});
  }
  if (with_failure >= 0) rows[with_failure].failures = {"crashed"};
  CompareVariants(rows);
  std::vector<bool> wins(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) wins[i] = rows[i].statistics[0].wins;
  return wins;
}

TEST_CASE("a paired difference has Student's interval, and pairs by start") {
  // The differences 1, 2, 3 and 6 have a mean of 3 and a variance of 14 / 3, and t is 3.1824.
  const auto baseline = FromStarts({10, 50, 20, 90, 7});
  auto variant = FromStarts({11, 52, -23, 96});  // A signed metric counts by its size.
  std::ranges::reverse(variant);
  const Difference difference = PairedDifference(variant, baseline).value();
  CHECK(difference.pairs == 4);
  CHECK(difference.mean == doctest::Approx(3));
  CHECK(difference.high == doctest::Approx(3 + 3.1824 * std::sqrt(14.0 / 3 / 4)).epsilon(1e-4));
  CHECK(difference.low == doctest::Approx(6 - difference.high));
  CHECK_FALSE(difference.IsWorse());

  // For a single 1 among n - 1 zeros, both the mean and its deviation are 1 / n.
  for (const auto& [count, t] : {std::pair(2, 12.7062), {3, 4.3027}, {10, 2.2622}, {121, 1.9799}}) {
    std::vector<double> values(count);
    const auto zeros = FromStarts(values);
    values[0] = 1;
    CHECK(PairedDifference(FromStarts(values), zeros).value().high * count ==
          doctest::Approx(1 + t).epsilon(1e-4));
  }
}

TEST_CASE("seeds are no evidence, and nor are runs that were aligned differently") {
  const std::vector<RunScore> seeds{{0, 1.00}, {0, 1.01}, {0, 1.02}};
  CHECK_FALSE(PairedDifference(seeds, std::vector<RunScore>{{0, 2}, {0, 2}, {0, 2}}));
  const std::vector<RunScore> twice{{0, 1}, {0, 3}, {1, 4}, {1, 6}};
  const Difference averaged = PairedDifference(twice, FromStarts({1, 1})).value();
  CHECK(averaged.pairs == 2);
  CHECK(averaged.mean == doctest::Approx(2.5));
  CHECK_FALSE(PairedDifference(FromStarts({1, 1, 1}, "sim3"), FromStarts({2, 2, 2}, "se3")));
}

TEST_CASE("a winner beats every other variant, and has no failed run") {
  const std::vector<double> base{1, 5, 3, 9};
  const std::vector<double> better{0.9, 4.91, 2.89, 8.9};
  const std::vector<double> lucky{0.1, 5.3, 1.0, 9.2};  // It has the lowest mean.
  CHECK(Winners({base, better}) == std::vector{false, true});
  CHECK(Winners({better, base}) == std::vector{true, false});
  CHECK(Winners({base, lucky}) == std::vector{false, false});
  CHECK(Winners({base, better, lucky}) == std::vector{false, false, false});
  CHECK(Winners({base, base}) == std::vector{false, false});
  CHECK(Winners({base, better}, 1) == std::vector{false, false});
  CHECK(Winners({base, better, {}}, 2) == std::vector{false, true, false});
  CHECK(Winners({base, {}}, 1) == std::vector{false, false});
}

TEST_CASE("of two equal variants, one wins about one time in twenty") {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(10, 1);
  constexpr int kStudies = 2000;
  int won = 0;
  for (int study = 0; study < kStudies; ++study) {
    std::vector<std::vector<double>> variants(2, std::vector<double>(4));
    for (auto& values : variants) std::ranges::generate(values, [&] { return noise(random); });
    const std::vector<bool> wins = Winners(variants);
    won += static_cast<int>(wins[0] || wins[1]);
  }
  CHECK(won > 0.035 * kStudies);
  CHECK(won < 0.065 * kStudies);
}

TEST_CASE("swapping a solver changes nothing else, and a swap that does is reported") {
  for (const std::string solver : {"sampson", "eight-point", "five-point"}) {
    CHECK(DescribeChanges(LoadConfig("kitti"), LoadConfig("kitti", {"solver.plugin=" + solver})) ==
          Words{"solver.plugin: mahalanobis-eight-point -> " + solver});
  }
  CHECK(DescribeChanges(LoadConfig("paper"),
                        LoadConfig("paper", {"solver.plugin=sampson", "solver.inlier_px=2"})) ==
        Words{"solver.plugin: mahalanobis-eight-point -> sampson", "solver.inlier_px: 1 -> 2",
              "solver.refit: false -> true"});
}

}  // namespace flowslam::testing
