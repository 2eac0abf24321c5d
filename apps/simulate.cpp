
#include <fmt/format.h>

#include "command_line.h"
#include "flowslam/simulation.h"

namespace flowslam {

int SimulateCommand(const Invocation& invocation) {
  CommandLine line("simulate", {fmt::to_string(fmt::join(SceneNames(), "|"))},
                   "Renders a sequence in the KITTI layout, with exact poses, depth and flow.");
  line.AddValue("out", "DIR", "The folder to write (required)");
  line.AddFlag("force", "Replace an earlier rendering there");
  line.AddValue("frames", "N", "Stop after this many frames");
  line.AddValue("laps", "N", "Laps of the street (default: 1)");
  line.AddValue("variation", "N",
                "Other surroundings, and in the room another path and hazard (default: 1)");
  line.AddFlag("no-dense-truth", "Leave out depth and flow, which take most of the time and space");
  line.AddThreads();
  if (!line.Parse(invocation)) return 0;

  const SimulationRequest request{
      .scene = line.Operand(0),
      .out = line.Required("out"),
      .variation = line.Count("variation", 1, 1000),
      .laps = line.Has("laps") ? std::optional(line.Count("laps", 1, 1000)) : std::nullopt,
      .frames = line.Count("frames", 1'000'000, 1'000'000),
      .dense_truth = !line.Has("no-dense-truth"),
      .force = line.Has("force")};
  const Simulation simulation = Simulate(request);
  if (!simulation.remark.empty()) fmt::print("variation      {}\n", simulation.remark);
  fmt::print("frames         {}\ncamera height  {:.4g} m at the start\nresults        {}\n",
             simulation.frames, simulation.camera_height_m, request.out.string());
  return 0;
}

}  // namespace flowslam
