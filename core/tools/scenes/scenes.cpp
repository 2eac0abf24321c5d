#include "scenes/scenes.h"
#include <array>
#include "flowslam/suggestion.h"

namespace flowslam {
namespace {

struct SceneMaker {
  const char* name;
  Scene (*make)(int laps, int variation);
};

constexpr std::array<SceneMaker, 4> kScenes{{
    {"street", MakeStreet},
    {"highway", [](int /*laps*/, int variation) { return MakeHighway(variation); }},
    {"forest", [](int /*laps*/, int variation) { return MakeForest(variation); }},
    {"room", [](int /*laps*/, int variation) { return MakeRoom(variation); }},
}};

}  // namespace

std::vector<std::string> SceneNames() {
  std::vector<std::string> names(kScenes.size());
  std::ranges::transform(kScenes, names.begin(), &SceneMaker::name);
  return names;
}

Scene MakeScene(const std::string& name, int laps, int variation) {
  RequireChoice("simulate", name, "a scene", SceneNames());
  return std::ranges::find(kScenes, name, &SceneMaker::name)->make(laps, variation);
}

}  // namespace flowslam
