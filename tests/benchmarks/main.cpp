#include <sys/wait.h>
#include <unistd.h>

#include <functional>

#include "flowslam/suggestion.h"
#include "tests/benchmarks/benchmarks.h"

int main(int argc, char** argv) try {
  using namespace flowslam::testing;
  std::vector<std::pair<std::string, std::function<void(const Path&)>>> sections{
      {"sequences", BenchmarkSequences}, {"hard", BenchmarkHard},
      {"verdicts", BenchmarkVerdicts},   {"refinement", BenchmarkRefinement},
      {"simulated", BenchmarkSimulated}, {"covariance", BenchmarkCovariance},
      {"maps", BenchmarkMaps},           {"model", BenchmarkModel},
      {"flow", BenchmarkFlow},           {"odometry-flow", BenchmarkOdometryFlow},
      {"graphs", BenchmarkGraphs},       {"solver", BenchmarkSolver},
      {"threads", BenchmarkThreads},     {"kernels", BenchmarkKernels},
      {"overheads", BenchmarkOverheads}, {"laps", BenchmarkLaps},
      {"seeds", BenchmarkSeeds},         {"uncalibrated", BenchmarkUncalibrated},
      {"dashcam", BenchmarkDashcam},     {"spoilt", BenchmarkSpoilt},
      {"sensors", BenchmarkSensors},     {"metres-interval", BenchmarkMetresInterval},
      {"depth", BenchmarkDepth},         {"lenses", BenchmarkLenses},
      {"room-model", BenchmarkRoomModel}};
  for (const std::string study : {"uncertainty", "local-map", "uncertainty-solver", "simulated",
                                  "epipolar-cost", "table-1", "sensors"}) {
    sections.emplace_back("study-" + study, std::bind_front(BenchmarkStudy, study));
  }
  Words names;
  for (const auto& [name, section] : sections) names.push_back(name);
  if (argc < 2 || !std::filesystem::is_directory(argv[1])) {
    throw flowslam::InputError("usage: flowslam-benchmark DATA [SECTION...]; see docs/results.md");
  }
  const Words chosen = argc > 2 ? Words(argv + 2, argv + argc) : names;
  for (const std::string& name : chosen) {
    flowslam::RequireChoice("flowslam-benchmark", name, "a section", names);
  }

  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  for (const auto& [name, section] : sections) {
    if (std::find(chosen.begin(), chosen.end(), name) == chosen.end()) continue;
    fmt::print("\n## {}\n\n", name);
    // The peak memory of a command is at least that of the process that starts it. So each section
    // has a process of its own, and inherits nothing from those before.
    if (fork() == 0) {
      section(std::filesystem::absolute(argv[1]));
      return 0;
    }
    if (int status = 0; wait(&status) < 0 || status != 0) {
      throw std::runtime_error(fmt::format("the section {} failed", name));
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
