#include "scenes/scenes.h"
#include "flowslam/suggestion.h"

namespace flowslam {

std::vector<std::string> SceneNames() { return {"street", "highway", "forest", "room"}; }

Scene MakeScene(const std::string& name, int laps, int variation) {
  RequireChoice("simulate", name, "a scene", SceneNames());
  if (name == "street") return MakeStreet(laps, variation);
  if (name == "highway") return MakeHighway(variation);
  return name == "forest" ? MakeForest(variation) : MakeRoom(variation);
}

}  // namespace flowslam
