#include "scenes/scenes.h"
#include "flowslam/suggestion.h"

namespace flowslam {

std::vector<std::string> SceneNames() { return {"street", "highway", "forest"}; }

Scene MakeScene(const std::string& name, int laps, int variation) {
  RequireChoice("simulate", name, "a scene", SceneNames());
  if (name == "street") return MakeStreet(laps, variation);
  return name == "highway" ? MakeHighway(variation) : MakeForest(variation);
}

}  // namespace flowslam
