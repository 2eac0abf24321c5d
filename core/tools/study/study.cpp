#include "study/study.h"

#include <fmt/format.h>

#include <set>

#include "datasets/dataset.h"
#include "flowslam/files.h"
#include "flowslam/installation.h"
#include "flowslam/suggestion.h"
#include "kinds/resolve_config.h"
#include "scenes/scenes.h"
#include "study/fingerprint.h"
#include "study/results.h"

namespace flowslam {
namespace {

namespace fs = std::filesystem;

/// What the study as a whole, a sequence or a variant adds to a cell's config.
struct Contribution {
  std::string name;
  std::vector<Layer> base;  ///< Of its `config`, if it names one.
  std::vector<Layer> overrides;
};

fs::path LocateStudy(const std::string& name) {
  if (fs::path(name).has_extension() || fs::path(name).has_parent_path()) return name;
  std::vector<std::string> shipped;
  for (const fs::path& file : ListFiles(PresetFolder() / "studies", {".yaml"})) {
    shipped.push_back(file.stem());
  }
  RequireChoice("ablate", name, "a shipped study", shipped);
  return PresetFolder() / "studies" / (name + ".yaml");
}

Contribution ReadContribution(const YamlNode& node, const fs::path& folder) {
  Contribution contribution{node.key};
  if (const YamlNode* config = node.Find("config")) {
    contribution.base = ReadLayers({"", config->Text(), config->where, folder});
  }
  if (const YamlNode* set = node.Find("set")) {
    contribution.overrides.push_back(LayerFromYaml(set->Entries(), folder));
  }
  return contribution;
}

void RequireFewCells(std::size_t count, const YamlNode& node) {
  if (count <= kMaxCells) return;
  throw InputError(
      fmt::format("{}: the study has over the limit of {} cells; split it", node.where, kMaxCells));
}

std::vector<Contribution> ReadVariants(const YamlNode& document, const fs::path& folder) {
  std::vector<Contribution> variants;
  if (const YamlNode* named = document.Find("variants")) {
    RequireFewCells(named->Entries().size(), *named);
    for (const YamlNode& node : named->Entries()) {
      variants.push_back(ReadContribution(node, folder));
      std::vector<YamlNode> settings = node.Entries();
      std::erase_if(settings, [](const YamlNode& entry) {
        return entry.key == "config" || entry.key == "set";
      });
      variants.back().overrides.push_back(LayerFromYaml(settings, folder));
    }
  }
  if (variants.empty()) variants.emplace_back();
  const YamlNode* grid = document.Find("grid");
  if (grid == nullptr) return variants;

  std::size_t count = variants.size();
  for (const YamlNode& axis : grid->Entries()) {
    if (axis.Items().empty()) {
      throw InputError(fmt::format("{}: {} has no values; list some", axis.where, axis.key));
    }
    RequireFewCells(count *= axis.Items().size(), axis);
  }
  for (Contribution& variant : variants) variant.overrides.emplace_back();
  for (const YamlNode& axis : grid->Entries()) {
    std::vector<Contribution> crossed;
    for (const Contribution& variant : variants) {
      for (const YamlNode& value : axis.Items()) {
        crossed.push_back(variant);
        crossed.back().overrides.back().push_back({axis.key, value.Text(), value.where, folder});
        if (axis.Items().size() == 1) continue;  // It tells no variant from another.
        crossed.back().name +=
            (variant.name.empty() ? "" : ", ") +
            (axis.key.ends_with(".plugin") ? value.Text() : axis.key + "=" + value.Text());
      }
    }
    variants = std::move(crossed);
  }
  return variants;
}

/// A name that is safe as a folder. If that changes it, a hash keeps it distinct.
std::string Slug(const std::string& name) {
  std::string slug = name.substr(0, 48);
  const auto unsafe = [](unsigned char letter) {
    return letter > 127 || (std::isalnum(letter) == 0 && letter != '-' && letter != '_');
  };
  std::replace_if(slug.begin(), slug.end(), unsafe, '_');
  return slug == name && !name.empty() ? slug : slug + "-" + HashText(name).substr(0, 8);
}

/// The `starts` of a study or a sequence, or `otherwise` if it lists none.
std::vector<int> ReadStarts(const YamlNode& node, const std::vector<int>& otherwise) {
  const YamlNode* listed = node.Find("starts");
  if (listed == nullptr) return otherwise;
  if (listed->type == YamlNode::Type::kScalar) {
    throw InputError(listed->where + ": starts is a list of frames; write it as [0, 50, 100]");
  }
  std::vector<int> starts;
  for (const YamlNode& start : listed->Items()) {
    starts.push_back(std::get<int>(
        ParseValue({"", 0, "", {0, 1e8}, {}}, {"starts", start.Text(), start.where, {}})));
  }
  return starts.empty() ? otherwise : starts;
}

/// Moves the config's range of frames later by `start`. A range with an end keeps its length.
Config StartingLater(Config config, int start) {
  if (start == 0) return config;
  const FrameRange range = FrameRange::Parse(OptionsOf<InputOptions>(config).frames);
  const std::string end = range.end == FrameRange().end ? "" : std::to_string(range.end + start);
  std::ranges::find(config.sections, InputOptions::kSection, &ConfigSection::name)
      ->values.at("frames") = fmt::format("{}:{}:{}", range.first + start, end, range.step);
  return config;
}

Contribution ReadSequence(const YamlNode& node, const fs::path& folder, const fs::path& data,
                          const std::vector<int>& starts, Study& study) {
  const bool plain = node.type == YamlNode::Type::kScalar;
  if (!plain) {
    node.RequireKeys("a key of a sequence",
                     {"name", "input", "simulate", "length", "calib", "truth", "mask", "frames",
                      "starts", "topic", "imu", "imu_calib", "gps", "depth", "right", "right_calib",
                      "variation", "config", "set"});
  }
  Contribution contribution = ReadContribution(node, folder);
  StudySequence sequence{.starts = ReadStarts(node, starts)};
  if (const YamlNode* scene = node.Find("simulate")) {
    RequireChoice(scene->where, scene->Text(), "a scene", SceneNames());
    sequence.name = sequence.scene = scene->Text();
    const YamlNode* length = node.Find("length");
    if (length != nullptr) {
      sequence.scene_frames = std::get<int>(
          ParseValue({"", 0, "", {2, 1e6}, {}}, {"length", length->Text(), length->where, {}}));
    }
    sequence.path =
        study.out / "data" /
        (length == nullptr ? sequence.scene
                           : fmt::format("{}-{}", sequence.scene, sequence.scene_frames));
    if (const YamlNode* variation = node.Find("variation")) {
      sequence.scene_variation = std::get<int>(ParseValue(
          {"", 0, "", {1, 1000}, {}}, {"variation", variation->Text(), variation->where, {}}));
      sequence.path += fmt::format("-variation-{}", sequence.scene_variation);
    }
  } else {
    sequence.path = fs::absolute(data / (plain ? node : node.At("input")).Text());
    sequence.name =
        (sequence.path.has_filename() ? sequence.path : sequence.path.parent_path()).filename();
    if (!fs::exists(sequence.path)) {
      throw InputError(
          fmt::format("{}: {} does not exist; correct it, or pass --data with the folder that "
                      "holds the sequences",
                      node.where, sequence.path.string()));
    }
  }
  if (const YamlNode* name = node.Find("name")) sequence.name = name->Text();
  Layer& input =
      contribution.overrides.emplace_back(Layer{{"input.path", sequence.path, node.where, {}}});
  for (const std::string key : {"calib", "truth", "mask", "frames", "topic", "imu", "imu_calib",
                                "gps", "depth", "right", "right_calib"}) {
    if (const YamlNode* value = node.Find(key)) {
      input.push_back({"input." + key, value->Text(), value->where, data});
    }
  }
  contribution.name = sequence.name;
  study.sequences.push_back(sequence);
  return contribution;
}

/// The most specific `config` is the base, and the settings of all follow it in order.
std::vector<Layer> Combine(std::initializer_list<const Contribution*> contributions) {
  std::vector<Layer> layers;
  for (const Contribution* contribution : contributions) {
    if (!contribution->base.empty()) layers = contribution->base;
  }
  for (const Contribution* contribution : contributions) {
    layers.insert(layers.end(), contribution->overrides.begin(), contribution->overrides.end());
  }
  return layers;
}

std::vector<std::string> ReadMetrics(const YamlNode& document) {
  const YamlNode* listed = document.Find("metrics");
  if (listed == nullptr || listed->Items().empty()) {
    return {"t_rel_percent", "r_rel_deg_per_100m", "ate_m"};
  }
  std::vector<std::string> metrics;
  for (const YamlNode& metric : listed->Items()) {
    RequireChoice(metric.where, metric.Text(), "a metric", MetricKeys());
    metrics.push_back(metric.Text());
  }
  return metrics;
}

std::vector<Contribution> ReadSeeds(const YamlNode& document) {
  std::vector<Contribution> seeds;
  if (const YamlNode* given = document.Find("seeds")) {
    for (const YamlNode& seed : given->Items()) {
      seeds.push_back({"", {}, {{{"seed", seed.Text(), seed.where, {}}}}});
    }
  }
  if (seeds.empty()) seeds.emplace_back();
  return seeds;
}

int ReadBaseline(const YamlNode& document, const std::vector<std::string>& variants) {
  const YamlNode* baseline = document.Find("baseline");
  if (baseline == nullptr) return 0;
  RequireChoice(baseline->where, baseline->Text(), "a variant", variants);
  return static_cast<int>(std::ranges::find(variants, baseline->Text()) - variants.begin());
}

void AddCell(int variant, int sequence, int start, const Config& config, Study& study) {
  const std::string repeat =
      fmt::format("seed-{}", config.seed) + (start == 0 ? "" : fmt::format("-start-{}", start));
  study.cells.push_back({variant, sequence, start, StartingLater(config, start),
                         study.out / "cells" / Slug(study.variants[variant]) /
                             Slug(study.sequences[sequence].name) / repeat});
}

void RequireDistinctCells(const Study& study, const fs::path& file) {
  std::set<fs::path> folders;
  for (const StudyCell& cell : study.cells) {
    if (folders.insert(cell.folder).second) continue;
    throw InputError(fmt::format(
        "{}: variant '{}', sequence '{}' and {} occur twice; remove the repeat, or give each "
        "sequence its own name",
        file.string(), study.variants[cell.variant], study.sequences[cell.sequence].name,
        cell.DescribeRepeat()));
  }
}

}  // namespace

std::string StudyCell::DescribeRepeat() const {
  return fmt::format("seed {}", config.seed) +
         (start == 0 ? "" : fmt::format(" at start {}", start));
}

Study LoadStudy(const std::string& name_or_file, const fs::path& data, const fs::path& out,
                const PluginRegistry& registry) {
  const fs::path file = LocateStudy(name_or_file);
  const fs::path folder = file.parent_path();
  const YamlNode document = ReadYaml(file);
  RequireVersion(document, kStudyVersion);
  document.RequireKeys("a key of a study",
                       {"version", "name", "config", "set", "sequences", "variants", "grid",
                        "baseline", "starts", "seeds", "metrics"});
  Study study{document.Find("name") != nullptr ? document.At("name").Text() : file.stem().string(),
              fs::absolute(out.empty() ? "out" / file.stem() : out)};
  study.metrics = ReadMetrics(document);

  Contribution shared = ReadContribution(document, folder);
  if (shared.base.empty()) shared.base = ReadLayers({"", "default", document.where, {}});
  std::vector<Contribution> variants = ReadVariants(document, folder);
  if (variants[0].name.empty()) variants[0].name = "base";
  for (const Contribution& variant : variants) study.variants.push_back(variant.name);
  study.baseline = ReadBaseline(document, study.variants);

  const YamlNode& listed = document.At("sequences");
  if (listed.Items().empty()) {
    throw InputError(listed.where + ": the study has no sequences; list some");
  }
  const std::vector<Contribution> seeds = ReadSeeds(document);
  const std::vector<int> starts = ReadStarts(document, {0});
  std::vector<Contribution> sequences;
  std::size_t cells = 0;
  for (const YamlNode& node : listed.Items()) {
    sequences.push_back(ReadSequence(node, folder, data.empty() ? folder : data, starts, study));
    cells += variants.size() * seeds.size() * study.sequences.back().starts.size();
    RequireFewCells(cells, listed);
  }

  for (int sequence = 0; sequence < std::ssize(sequences); ++sequence) {
    for (const int start : study.sequences[sequence].starts) {
      for (const Contribution& seed : seeds) {
        for (int variant = 0; variant < std::ssize(variants); ++variant) {
          const auto layers = Combine({&shared, &sequences[sequence], &variants[variant], &seed});
          AddCell(variant, sequence, start, ResolveConfig(layers, registry), study);
        }
      }
    }
  }
  RequireDistinctCells(study, file);
  return study;
}

}  // namespace flowslam
