// The default LoopCloser, as base classes for a plugin that replaces one part of it.
#pragma once

#include "flowslam/loop_closer.h"

namespace flowslam::loop_closing {

/// When loops are sought, and which are believed.
struct LoopOptions {
  int search_every = 10;
  int min_frame_gap = 50;
  int max_candidates = 3;
  double min_certain_share = 0.2;
  bool robust = true;

  void Declare(ParameterList& list);
};

/// Of the standard search for places.
struct SearchOptions {
  double radius_growth = 0.05;
  double min_ssim = 0.3;
  bool by_appearance = true;

  void Declare(ParameterList& list);
};

class LoopDetector;
class PlaceRecogniser;

/// All of the plugin robust-pose-graph. Derive from it and override Optimize to replace the graph
/// optimiser alone.
class StandardLoopCloser : public LoopCloser {
 public:
  struct Options : LoopOptions {
    SearchOptions search;

    void Declare(ParameterList& list) {
      LoopOptions::Declare(list);
      search.Declare(list);
    }
  };

  explicit StandardLoopCloser(const Options& options);
  ~StandardLoopCloser() override;

  LoopResult Detect(const LoopRequest& request) override;
  LoopResult Relocalise(const LoopRequest& request) override;
  GraphResult Optimize(const GraphRequest& request) override;
  GraphResult OptimizeLive(const GraphRequest& request) override { return Optimize(request); }
  LoopMemory SaveMemory(const SaveMemoryRequest& request) override;
  bool LoadMemory(const LoadMemoryRequest& request) override;

 private:
  friend class PlaceRecogniser;
  StandardLoopCloser(const LoopOptions& options, PlaceRecogniser& recogniser);

  std::unique_ptr<LoopDetector> detector_;
  bool robust_;
};

struct PlaceQuery {
  const Keyframe& keyframe;
  std::vector<int> eligible;  ///< The nodes of the places that could close a loop. Never empty.
  int count = 0;              ///< No more than this many will be tried.
};

/// Derive from this to replace the search for places alone. Corners and dense flow still verify
/// what it proposes, and the graph optimiser and saved maps work as in StandardLoopCloser.
class PlaceRecogniser : public StandardLoopCloser {
 public:
  using Options = LoopOptions;

  explicit PlaceRecogniser(const Options& options) : StandardLoopCloser(options, *this) {}

  /// Called for each keyframe that is kept as a place. A loaded map's places come here too, in
  /// grey, so there is nothing to save. One of those replaces an earlier place with its node.
  virtual void AddPlace(const Keyframe& place) = 0;

  /// The nodes of the places that may be the query's, the most likely first. Those that are not
  /// eligible are passed over.
  virtual std::vector<int> FindPlaces(const PlaceQuery& query) = 0;

  bool UsesPositionPriors() const override { return true; }
};

}  // namespace flowslam::loop_closing
