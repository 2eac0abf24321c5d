#include <fmt/core.h>

#include "apps/command_line.h"
#include "core/output/output_file.h"
#include "core/run/graph_file.h"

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
  const std::string in = line.Operand(0);
  const OptimisedGraph result =
      OptimizeGraph(line.MakeConfig(), ParseG2o(SplitRows(ReadText(in), in), in));
  WriteFile(out, FormatG2o(result.file));
  const PoseGraph& graph = result.file.graph;
  fmt::print(
      "vertices            {}\nloops               {} kept, {} switched off\ninitial chi-square  "
      "{:.6g}\nfinal chi-square    {:.6g}\nresults             {}\n",
      graph.world_from_node.size(), graph.loops.size(),
      result.loop_weights.size() - graph.loops.size(), result.initial_chi_square,
      result.final_chi_square, out);
  return 0;
}

}  // namespace flowslam
