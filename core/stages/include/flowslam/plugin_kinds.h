// The one table of the kinds of plugin. docs/development.md shows how to add to it.
#pragma once

#include <string>
#include <vector>
#include "flowslam/depth_source.h"
#include "flowslam/fundamental_solver.h"
#include "flowslam/loop_closer.h"
#include "flowslam/masker.h"
#include "flowslam/motion_prior.h"
#include "flowslam/refiner.h"
#include "flowslam/scale_estimator.h"
#include "flowslam/uncertainty_model.h"

namespace flowslam {

struct PluginKind {
  std::string name;       ///< Of its section in a config, and of its scaffolds.
  std::string interface;  ///< The name of its class, in C++ and in Python.
  /// What its contract demands of a result, beside the rules that hold for every plugin.
  std::vector<std::string> rules;
};

/// A kind with its interface as a type, by which an overload finds its suite or its binding.
template <typename Interface>
struct Kind : PluginKind {
  Kind(std::string interface, std::vector<std::string> rules)
      : PluginKind{Interface::kKind, std::move(interface), std::move(rules)} {}
};

/// The table, in the order in which a frame meets the kinds.
template <typename Visit>
void ForEachKind(Visit visit) {
  visit(Kind<Masker>("Masker", {"size"}));
  visit(Kind<MotionPrior>("MotionPrior",
                          {"size", "finite", "positive-definite", "positive", "pose"}));
  visit(Kind<FlowEstimator>("FlowEstimator", {"size", "finite", "positive"}));
  visit(Kind<UncertaintyModel>("UncertaintyModel", {"size", "finite", "positive-definite"}));
  visit(Kind<FundamentalSolver>("FundamentalSolver",
                                {"size", "finite", "positive-definite", "pose"}));
  visit(Kind<DepthSource>("DepthSource", {"size", "finite", "positive", "positive-definite"}));
  visit(Kind<ScaleEstimator>("ScaleEstimator", {"finite", "positive"}));
  visit(Kind<Refiner>("Refiner", {"size", "finite", "positive", "pose", "nodes"}));
  visit(Kind<LoopCloser>("LoopCloser",
                         {"size", "finite", "positive-definite", "positive", "pose", "nodes"}));
}

std::vector<PluginKind> PluginKinds();
std::vector<std::string> KindNames();

}  // namespace flowslam
