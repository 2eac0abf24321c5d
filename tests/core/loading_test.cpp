#include "calls/stages.h"
#include "contracts/solver.h"
#include "tests/checks.h"

namespace flowslam::testing {

/// A copy of a fixture, as if it had been built with another descriptor.
static fs::path WithDescriptor(const fs::path& copy,
                               const std::function<void(PluginDescriptor&)>& change) {
  std::string bytes = ReadBytes(Fixture("debug"));
  PluginDescriptor descriptor{kAbiVersion, FixedText<16>("solver"), FixedText<64>("minimal")};
  const std::size_t start = bytes.find(reinterpret_cast<const char*>(&descriptor), 0,
                                       offsetof(PluginDescriptor, version));
  REQUIRE(start != std::string::npos);
  change(descriptor);
  return Written(copy,
                 bytes.replace(start, sizeof descriptor, reinterpret_cast<const char*>(&descriptor),
                               sizeof descriptor));
}

static std::string LoadingRefusal(const std::vector<fs::path>& paths) {
  return Refusal([&] { LoadConfig("default", {"solver.plugin=minimal"}, PluginRegistry(paths)); });
}

TEST_CASE("a plugin from another build is refused at load, with both values") {
  const TemporaryFolder folder;
  CheckContains(LoadingRefusal({WithDescriptor(
                    folder / "a.so", [](auto& descriptor) { descriptor.abi_version = 99; })}),
                {"ABI version 99", fmt::format("with {}", kAbiVersion)});
  CheckContains(
      LoadingRefusal({WithDescriptor(
          folder / "b.so", [](auto& descriptor) { descriptor.opencv = FixedText<16>("3.2"); })}),
      {"OpenCV 3.2", PluginDescriptor().opencv.data()});
  CheckContains(LoadingRefusal({WithDescriptor(
                    folder / "c.so", [](auto& descriptor) { descriptor.eigen_alignment = 32; })}),
                {"alignment 32", "with 16"});
  CheckContains(LoadingRefusal({Fixture("old-string-abi")}), {"CXX11_ABI=0", "CXX11_ABI=1"});
}

TEST_CASE("a missing symbol is refused at load, with the linker's reason") {
  CheckContains(LoadingRefusal({Fixture("missing-symbol")}),
                {"missing-symbol.so", "undefined symbol", "FunctionThatNoLibraryHas"});
}

TEST_CASE("two plugins with one name are refused, but one plugin found twice is not") {
  CheckContains(LoadingRefusal({Fixture("debug"), Fixture("native")}),
                {"two solver plugins", "debug.so", "native.so"});
  CHECK(LoadingRefusal({Fixture("debug"), Fixture("debug")}) == "accepted");
}

TEST_CASE("native and debug builds work, and their objects outlive the registry") {
  for (const char* build : {"native", "debug"}) {
    Stages stages(
        LoadConfig("default", {"solver.plugin=minimal"}, PluginRegistry({Fixture(build)})));
    const std::vector<Match> matches = MakeMatches(SharedClip().scene.camera, {.count = 9});
    const Eigen::Isometry3d predicted = PoseFromMotion(Vector6d::Unit(5));
    const SolverResult result = checked::Solve(stages, {matches, {}, 0, predicted}, 0);
    CHECK(result.inliers == std::vector(9, true));
    CHECK(result.second_from_first.isApprox(predicted * Eigen::Translation3d(0, 0, -1)));
  }
}

TEST_CASE("files that are no plugins are reported, and harmless unless selected") {
  const TemporaryFolder folder;
  Written(folder / "notes.so", "not a library");
  Written(folder / "cut.so", ReadBytes(Fixture("debug")).substr(0, 5000));
  fs::copy(Fixture("no-plugin"), folder / "");
  CheckContains(Succeed({"plugins", "list", "--plugin-path", folder / ""}).out,
                {"notes.so: it is not a shared library", "cut.so: it is not a shared library",
                 "no-plugin.so: it is a library, but not a plugin", "dcflow-epipolar"});
  const PluginRegistry registry({folder / ""});
  CHECK(LoadConfig("default", {}, registry).Dump() == LoadConfig("default").Dump());
  CheckContains(Refusal([&] { registry.Find("flow", "no-plugin"); }), {"not a plugin"});
}

TEST_CASE("a plugin of a kind that is not in the table is listed as unusable") {
  const TemporaryFolder folder;
  const fs::path file = WithDescriptor(
      folder / "odd.so", [](auto& descriptor) { descriptor.kind = FixedText<16>("sonar"); });
  CheckContains(Succeed({"plugins", "list", "--plugin-path", file}).out,
                {"odd.so: this flowslam has no plugins of its kind, sonar"});
  CheckRefused({"plugins", "check", file}, {"sonar is not a kind of plugin"});
}

TEST_CASE("no plugin comes from the working directory unless it is named") {
  const TemporaryFolder folder;
  fs::copy(Fixture("debug"), folder / "minimal.so");
  const auto show = [&](const char* path) {
    return Flowslam(
               {"plugins", "show", "minimal"},
               fmt::format("cd {}; export FLOWSLAM_PLUGIN_PATH={}", (folder / "").string(), path))
        .code;
  };
  CHECK(show("") == 2);
  CHECK(show(":/absent:") == 2);
  CHECK(show(".") == 0);
}

}  // namespace flowslam::testing
