// Each section prints tables of docs/results.md. Times are also given as ratios within the one run.
#pragma once

#include <fmt/format.h>

#include <chrono>

#include "tests/benchmarks/results_table.h"
#include "tests/support/measurements.h"

namespace flowslam::testing {

using Path = std::filesystem::path;

void BenchmarkSequences(const Path& data);
void BenchmarkHard(const Path& data);
void BenchmarkVerdicts(const Path& data);
void BenchmarkSensors(const Path& data);
void BenchmarkDepth(const Path& data);
void BenchmarkMetresInterval(const Path& data);
void BenchmarkRefinement(const Path& data);
void BenchmarkUncalibrated(const Path& data);
void BenchmarkDashcam(const Path& data);
void BenchmarkSpoilt(const Path& data);
void BenchmarkCovariance(const Path& data);
void BenchmarkSeeds(const Path& data);
void BenchmarkSimulated(const Path& data);
void BenchmarkMaps(const Path& data);
void BenchmarkModel(const Path& data);
void BenchmarkRoomModel(const Path& data);
void BenchmarkLenses(const Path& data);
void BenchmarkFlow(const Path& data);
void BenchmarkOdometryFlow(const Path& data);
void BenchmarkGraphs(const Path& data);
void BenchmarkSolver(const Path& data);
void BenchmarkKernels(const Path& data);
void BenchmarkThreads(const Path& data);
void BenchmarkLaps(const Path& data);
void BenchmarkOverheads(const Path& data);
/// `name` is that of a shipped study.
void BenchmarkStudy(const std::string& name, const Path& data);

template <typename Work>
double MillisecondsOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

}  // namespace flowslam::testing
