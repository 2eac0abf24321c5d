#include "config/core_options.h"
#include "tests/checks.h"
#include "yaml/yaml_tree.h"

namespace flowslam::testing {

TEST_CASE("a config inherits, is overridden, and takes its paths from its own folder") {
  const TemporaryFolder folder;
  Written(folder / "base/car.yaml",
          "extends: kitti\nseed: 4\ninput: {mask: bonnet.png}\nflow: {reach_px: 100}");
  const Config config = LoadConfig(
      Written(folder / "mine.yaml",
              "extends: base/car.yaml\nflow:\n\tjump_penalty: 90\r\n  adjacent_penalty: 5"),
      {"scale.camera_height_m=1.2"});
  CHECK(config.seed == 4);
  CHECK(config.Section("flow").values.at("reach_px") == ParameterValue(100));
  CHECK(config.Section("flow").values.at("jump_penalty") == ParameterValue(90));
  CHECK(config.Section("scale").values.at("vehicle") == ParameterValue(std::string("ground")));
  CHECK(config.Section("scale").values.at("camera_height_m") == ParameterValue(1.2));
  CHECK(OptionsOf<InputOptions>(config).mask == folder / "base/bonnet.png");
}

TEST_CASE("changing a plugin drops what the old one inherited, and naming it again does not") {
  CHECK(LoadConfig("kitti", {"scale.plugin=ground-plane"})
            .Section("scale")
            .values.at("camera_height_m") == ParameterValue(0.0));
  CHECK(LoadConfig("kitti", {"scale.camera_height_m=2", "scale.plugin=ground-plane"})
            .Section("scale")
            .values.at("camera_height_m") == ParameterValue(2.0));
  CHECK(LoadConfig("kitti", {"scale.plugin=ground-and-depth"}).Dump() ==
        LoadConfig("kitti").Dump());
}

TEST_CASE("a dumped config loads as itself") {
  const TemporaryFolder folder;
  for (const char* preset : {"default", "kitti", "aerial", "fast", "paper"}) {
    const Config config = LoadConfig(preset, {"input.path=/a b/é: #\"x\"\t", "input.frames=10:20",
                                              "flow.epipolar_weight=0.30000000000000004"});
    const Config again = LoadConfig(Written(folder / "dump.yaml", config.Dump()));
    for (const ConfigSection& section : config.sections) {
      CHECK(again.Section(section.name).values == section.values);
    }
  }
}

TEST_CASE("a bad config is refused with its file, its line and the nearest valid name") {
  const TemporaryFolder folder;
  const auto refusal = [&](const std::string& text) {
    return Refusal([&] { LoadConfig(Written(folder / "mine.yaml", text)); });
  };
  CheckContains(refusal("flow:\n  epipolar_wieght: 1"),
                {"mine.yaml:2", "dcflow-epipolar", "did you mean epipolar_weight?"});
  CheckContains(refusal("\nsolvr: {plugin: sampson}"), {"mine.yaml:2", "did you mean solver?"});
  CheckContains(refusal("extends: kiti"), {"mine.yaml:1", "did you mean kitti?"});
  CheckContains(refusal("solver: {plugin: samson}"),
                {"mine.yaml:1", "did you mean sampson?", "five-point", "Searched", "lib/flowslam"});
  CheckContains(refusal("solver: {plugin: dis}"), {"dis is a flow plugin", "flow.plugin"});
  CheckContains(refusal("flow: {reach_px: 9000}"), {"mine.yaml:1", "9000", "24 to 480"});
  CheckContains(refusal("flow: {reach_px: 99.5}"), {"integer"});
  CheckContains(refusal("scale: {fusion: avrage}"), {"did you mean average?"});
  CheckContains(refusal("scale: {camera_height_m: 1,65}"), {"decimal comma"});
  CheckContains(refusal("scale:\n  camera_height_m: 1,65"), {"decimal point"});
  CheckContains(refusal("flow: dis"), {"flow.plugin: dis"});
  CheckContains(refusal("seed: 1\nseed: 2"), {"mine.yaml:2", "twice"});
  CheckContains(refusal("version: 99"), {"upgrade"});
  CheckContains(refusal("flow: {a: [}"), {"mine.yaml:1", "invalid YAML"});
  Written(folder / "other.yaml", "extends: mine.yaml");
  CheckContains(refusal("extends: other.yaml"), {"cycle", "other.yaml"});
}

TEST_CASE("YAML beyond the limits is refused") {
  const TemporaryFolder folder;
  const auto refusal = [&](const std::string& text) {
    return Refusal([&] { LoadConfig(Written(folder / "big.yaml", text)); });
  };
  std::string laughs = "a0: &a0 [1, 1]\n";
  for (int i = 1; i < 28; ++i) {
    laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}]\n", i, i - 1);
  }
  CheckContains(refusal(laughs), {"big.yaml", "limit of 200000"});
  CheckContains(refusal("a: &a [*a]"), {"itself"});
  CheckContains(refusal(std::string(40, '[') + std::string(40, ']')), {"limit of 32"});
  CheckContains(refusal(std::string(900'000, '[')), {"limit of 32"});
  CheckContains(refusal(std::string(2'000'000, '#')), {"over the limit"});
}

TEST_CASE("a second YAML document, or a key with two values, is refused") {
  CheckContains(Refusal([] { ParseYaml("a: 1\n---\nb: 2", "f"); }),
                {"f:3", "second YAML document"});
  CheckContains(Refusal([] { ParseYaml("a: [1]\na: [2]", "f"); }), {"f:2", "twice"});
  CHECK(ParseYaml("---\na: [1]\na: [1]\n---\n", "f").children.size() == 1);
}

}  // namespace flowslam::testing
