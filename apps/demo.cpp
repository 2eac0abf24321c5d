#include <fmt/format.h>

#include "command_line.h"
#include "flowslam/run.h"
#include "flowslam/simulation.h"

namespace flowslam {

int DemoCommand(const Invocation& invocation) {
  constexpr int kDemoFrames = 200;
  CommandLine line("demo", {},
                   "Renders a short drive, runs the kitti preset on it, and scores the result.");
  line.AddValue("out", "DIR",
                "The run folder (default: flowslam-demo, or the first free flowslam-demo-N)");
  line.AddFlag("force", "Replace an earlier run there");
  line.AddThreads();
  if (!line.Parse(invocation)) return 0;

  std::filesystem::path out = line.Value("out", "flowslam-demo");
  for (int i = 2; !line.Has("out") && !line.Has("force") && std::filesystem::exists(out); ++i) {
    out = fmt::format("flowslam-demo-{}", i);
  }
  Simulate({.scene = "street",
            .out = out / "street",
            .frames = kDemoFrames,
            .dense_truth = false,
            .force = line.Has("force")});
  const RunLog log = RunSequence(LoadConfig("kitti", {"input.path=" + (out / "street").string()}),
                                 {out, {}, line.Has("force"), &CatchStopSignals()});
  fmt::print("{}results      {}\n", Describe(log), (out / "report.html").string());
  return log.Succeeded() ? 0 : 1;
}

}  // namespace flowslam
