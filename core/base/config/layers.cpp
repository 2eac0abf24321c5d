#include "config/layers.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include "flowslam/error.h"
#include "flowslam/files.h"
#include "flowslam/installation.h"
#include "flowslam/suggestion.h"

namespace flowslam {
namespace {

constexpr std::size_t kMaxExtends = 64;

/// A bare name is a preset, whatever files the working directory has.
std::filesystem::path LocateConfig(const Setting& reference) {
  const std::filesystem::path name = reference.value;
  if (!name.has_extension() && !name.has_parent_path()) {
    std::vector<std::string> presets;
    for (const auto& file : ListFiles(PresetFolder(), {".yaml"})) presets.push_back(file.stem());
    RequireChoice(reference.where, reference.value, "a preset", presets);
    return PresetFolder() / (reference.value + ".yaml");
  }
  std::filesystem::path file = reference.folder / name;
  if (std::error_code error; std::filesystem::is_regular_file(file, error)) return file;
  throw InputError(fmt::format("{}: there is no file {}; check the path, or name a preset",
                               reference.where, file.string()));
}

/// In {a: 1,5} YAML sees a key 5 with no value.
void RefuseDecimalComma(const YamlNode& entry) {
  if (entry.type != YamlNode::Type::kNull ||
      entry.key.find_first_not_of("0123456789") != std::string::npos) {
    return;
  }
  throw InputError(fmt::format("{}: ',{}' looks like a decimal comma; write a decimal point",
                               entry.where, entry.key));
}

/// What a file extends if it does not say. One of version 1 that chose every plugin there was, as a
/// run's config.yaml does, describes a whole run, and must not gain a stage.
std::string ImpliedParent(const YamlNode& document, const Layer& layer) {
  const YamlNode* version = document.Find("version");
  const auto chooses = [&](const std::string& kind) {
    return std::any_of(layer.begin(), layer.end(),
                       [&](const Setting& setting) { return setting.key == kind + ".plugin"; });
  };
  const std::array kinds{"flow", "uncertainty", "solver", "scale", "loop"};
  const bool whole_run = version != nullptr && version->Number() == 1 &&
                         std::all_of(kinds.begin(), kinds.end(), chooses);
  return whole_run ? (PresetFolder() / "released/version-1.yaml").string() : "default";
}

}  // namespace

Layer LayerFromYaml(const std::vector<YamlNode>& entries, const std::filesystem::path& folder) {
  Layer layer;
  for (const YamlNode& entry : entries) {
    RefuseDecimalComma(entry);
    if (entry.type != YamlNode::Type::kMap) {
      layer.push_back({entry.key, entry.Text(), entry.where, folder});
      continue;
    }
    for (const YamlNode& child : entry.children) {
      RefuseDecimalComma(child);
      layer.push_back({entry.key + "." + child.key, child.Text(), child.where, folder});
    }
  }
  return layer;
}

Layer LayerFromOverrides(const std::vector<std::string>& overrides) {
  Layer layer;
  for (const std::string& text : overrides) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) {
      throw InputError(fmt::format(
          "--set {}: no value; write KEY=VALUE, as in scale.camera_height_m=1.7", text));
    }
    layer.push_back({text.substr(0, equals), text.substr(equals + 1), "--set " + text, {}});
  }
  return layer;
}

std::vector<Layer> ReadLayers(const Setting& preset_or_file) {
  const std::filesystem::path root = LocateConfig({"", "default", "the installation", {}});
  std::vector<Layer> layers;
  std::vector<std::string> chain;
  for (Setting reference = preset_or_file;
       chain.empty() || !std::filesystem::equivalent(chain.back(), root);) {
    const std::filesystem::path file = LocateConfig(reference);
    const bool seen = std::any_of(chain.begin(), chain.end(), [&](const std::string& earlier) {
      return std::filesystem::equivalent(earlier, file);
    });
    chain.push_back(file);
    if (seen || chain.size() > kMaxExtends) {
      throw InputError(
          fmt::format("{}: extends forms a cycle, or a chain of over {} files: {}; remove one link",
                      reference.where, kMaxExtends, fmt::join(chain, " -> ")));
    }
    const YamlNode document = ReadYaml(file);
    if (document.type == YamlNode::Type::kNull) {
      throw InputError(file.string() +
                       " is empty; write `extends: default` if that is what you want");
    }
    RequireVersion(document, kConfigVersion);
    std::vector<YamlNode> entries = document.Entries();
    std::erase_if(entries, [](const YamlNode& entry) {
      return entry.key == "extends" || entry.key == "version";
    });
    layers.insert(layers.begin(), LayerFromYaml(entries, file.parent_path()));
    const YamlNode* parent = document.Find("extends");
    reference = {"extends", parent ? parent->Text() : ImpliedParent(document, layers.front()),
                 parent ? parent->where : "", file.parent_path()};
  }
  return layers;
}

std::vector<Layer> WithSensorsPlugins(std::vector<Layer> layers) {
  for (const auto& file : ListFiles(PresetFolder() / "sensors", {".yaml"})) {
    bool is_used = false;
    for (const Layer& layer : layers) {
      for (const Setting& setting : layer) {
        if (setting.key == "input." + file.stem().string()) is_used = !setting.value.empty();
      }
    }
    if (is_used) layers.insert(layers.begin() + 1, ReadLayers({"", file, "", {}}).back());
  }
  return layers;
}

}  // namespace flowslam
