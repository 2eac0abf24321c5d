// At the end of a run, seeks other views of its weak stretches, its loose pieces and its lost
// frames. The work grows with those, and not with the square of the run.
#pragma once

#include "graph/run_uncertainty.h"
#include "matching/keyframe_store.h"
#include "second_look/view_link.h"

namespace flowslam {

struct LostFrame {
  std::size_t position = 0;  ///< In the trajectory.
  PackedFrame frame;
};

/// The run as the pose graph has it so far.
struct FirstLook {
  const History& history;
  const std::vector<Similarity>& world_from_node;
  const std::vector<int>& pieces;  ///< Of each node. The largest has the lowest number.
  const RunUncertainty& uncertainty;
  const KeyframeStore& store;
  const std::vector<LostFrame>& lost_frames;
  Camera camera;
};

struct Findings {
  std::vector<PoseEdge> loops;  ///< In the units of their own nodes.
  std::vector<FramePose> frames;
};

Findings TakeSecondLook(const FirstLook& run, const ViewLinker& linker);

}  // namespace flowslam
