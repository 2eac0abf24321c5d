#include <fmt/format.h>

#include "command_line.h"
#include "flowslam/graph_file.h"

namespace flowslam {

int GraphCommand(const Invocation& invocation) {
  CommandLine line("graph", {"IN.g2o"},
                   "Optimises a 3D pose graph with the config's loop plugin. Loops that it "
                   "switches off\nare left out of the result.");
  line.AddValue("out", "FILE", "The optimised graph (required)");
  line.AddFlag("force", "Replace that file");
  line.AddConfigOptions();
  if (!line.Parse(invocation)) return 0;

  const std::string out = line.Required("out");
  if (std::filesystem::is_regular_file(out) && !line.Has("force")) {
    throw InputError(out + " exists; choose another --out, or pass --force to replace it");
  }
  const GraphSummary graph = OptimizeGraphFile(line.MakeConfig(), line.Operand(0), out);
  fmt::print(
      "vertices            {}\nloops               {} kept, {} switched off\ninitial chi-square  "
      "{:.6g}\nfinal chi-square    {:.6g}\nresults             {}\n",
      graph.vertices, graph.kept_loops, graph.switched_off_loops, graph.initial_chi_square,
      graph.final_chi_square, out);
  return 0;
}

}  // namespace flowslam
