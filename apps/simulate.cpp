#include "core/simulation/simulate.h"

#include <fmt/core.h>

#include "apps/command_line.h"

namespace flowslam {

int SimulateCommand(const Invocation& invocation) {
  CommandLine line("simulate", {"street|highway|forest"},
                   "Renders a sequence in the KITTI layout, with exact poses, depth and flow.");
  line.AddValue("out", "DIR", "The folder to write (required)");
  line.AddFlag("force", "Replace an earlier rendering there");
  line.AddValue("frames", "N", "Stop after this many frames");
  line.AddValue("laps", "N", "Laps of the street (default: 1)");
  line.AddValue("variation", "N", "The same path among other buildings and trees (default: 1)");
  line.AddFlag("no-dense-truth", "Leave out depth and flow, which take most of the time and space");
  line.AddThreads();
  if (!line.Parse(invocation)) return 0;

  const std::string out = line.Required("out");
  const Scene scene =
      MakeScene(line.Operand(0), line.Count("laps", 1, 1000), line.Count("variation", 1, 1000));
  if (line.Has("laps") && scene.lap_frames == 0) {
    throw InputError("only the street is a loop; leave out --laps");
  }
  const int frames = WriteSimulation(
      scene, out,
      {line.Count("frames", 1'000'000, 1'000'000), !line.Has("no-dense-truth"), line.Has("force")});
  fmt::print("frames         {}\ncamera height  {} m at the start\nresults        {}\n", frames,
             scene.StartHeight(), out);
  return 0;
}

}  // namespace flowslam
