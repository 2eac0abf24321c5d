// A LoopCloser that replaces one part of the standard one keeps the rest.
#include "flowslam/toolkit/loop_closing/standard_loop_closer.h"
#include "tests/tracked.h"

namespace flowslam::testing {
namespace {

using namespace loop_closing;

/// Knows places by their frame's number: the circle comes round after 56 frames.
struct ByNumber : PlaceRecogniser {
  ByNumber(int frames_ago, std::map<int, int>& frame_of_node)
      : PlaceRecogniser({.search_every = 4, .min_frame_gap = 20}),
        frames_ago(frames_ago),
        frame_of_node(frame_of_node) {}

  void AddPlace(const Keyframe& place) override { frame_of_node[place.node] = place.frame.index; }
  std::vector<int> FindPlaces(const PlaceQuery& query) override {
    std::vector<int> nodes{-1, 1'000'000};  // These are not eligible.
    std::ranges::copy_if(query.eligible, std::back_inserter(nodes), [&](int node) {
      return std::abs(query.keyframe.frame.index - frames_ago - frame_of_node.at(node)) <= 2;
    });
    return nodes;
  }

  int frames_ago;
  std::map<int, int>& frame_of_node;
};

template <typename Make>
Config WithLoopCloser(Make make) {
  PluginRegistry registry;
  registry.Register<LoopCloser>("mine", "1", "", {},
                                [make](const ParameterValues&) { return make(); });
  return LoadConfig("aerial", {"loop.plugin=mine"}, registry);
}

}  // namespace

TEST_CASE("a place recogniser's proposals are the only ones tried, and are verified") {
  const auto& [scene, frames] = SharedCircle();
  std::map<int, int> frame_of_node;
  const auto loops = [&, &scene = scene, &frames = frames](int frames_ago) {
    const Config config =
        WithLoopCloser([&] { return std::make_unique<ByNumber>(frames_ago, frame_of_node); });
    return Track(config, scene.camera, frames).result.loops;
  };
  const std::vector<Loop> right = loops(56);
  CHECK(right.size() >= 2);
  for (const Loop& loop : right) CHECK(std::abs(loop.frame - loop.earlier_frame - 56) <= 2);
  CHECK(loops(1000).empty());
}

TEST_CASE("a place recogniser is told of a loaded map's places, and the run is found in it") {
  const auto& [scene, frames] = SharedCircle();
  const TemporaryFolder folder;
  std::map<int, int> frame_of_node;
  const Config config =
      WithLoopCloser([&] { return std::make_unique<ByNumber>(56, frame_of_node); });
  Pipeline first(config, scene.camera);
  for (const Frame& frame : std::span(frames).first(20)) first.Process(frame);
  first.SaveMap(folder / "map", first.Finish());

  const std::map<int, int> saved = std::exchange(frame_of_node, {});
  Pipeline second(config, scene.camera);
  second.LoadMap(folder / "map");
  CHECK(frame_of_node.size() == saved.size());
  FrameResult last;
  for (const Frame& frame : std::span(frames).subspan(56)) last = second.Process(frame);
  CHECK(last.placed);
}

TEST_CASE("another optimiser gets the standard search's loops, and its answer is the result") {
  struct Lenient : StandardLoopCloser {
    using StandardLoopCloser::StandardLoopCloser;
    GraphResult Optimize(const GraphRequest& request) override {
      GraphResult result = StandardLoopCloser::Optimize(request);
      std::ranges::fill(result.loop_weights, 0.75);
      return result;
    }
  };
  const auto& [scene, frames] = SharedCircle();
  const Config config = WithLoopCloser([] {
    return std::make_unique<Lenient>(
        StandardLoopCloser::Options{{.search_every = 4, .min_frame_gap = 45}});
  });
  const std::vector<Loop> loops = Track(config, scene.camera, frames).result.loops;
  const std::vector<Loop> standard =
      Track(LoadConfig("aerial", kEarlyLoops), scene.camera, frames).result.loops;
  REQUIRE(loops.size() == standard.size());
  CHECK(loops.size() >= 2);
  for (std::size_t i = 0; i < loops.size(); ++i) {
    CHECK(loops[i].earlier_frame == standard[i].earlier_frame);
    CHECK(loops[i].weight == 0.75);
  }
}

}  // namespace flowslam::testing
