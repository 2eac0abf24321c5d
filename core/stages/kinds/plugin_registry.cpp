#include "flowslam/plugin_registry.h"

#include <fmt/ranges.h>

#include <set>
#include <sstream>

#include "flowslam/files.h"
#include "flowslam/installation.h"
#include "flowslam/plugin_kinds.h"
#include "flowslam/suggestion.h"

namespace flowslam {
namespace {

/// An empty entry is skipped. Other search paths would take it for the working directory.
std::vector<std::filesystem::path> EnvironmentPaths() {
  const char* variable = std::getenv("FLOWSLAM_PLUGIN_PATH");
  std::istringstream entries(variable == nullptr ? "" : variable);
  std::vector<std::filesystem::path> paths;
  for (std::string entry; std::getline(entries, entry, ':');) {
    if (!entry.empty()) paths.emplace_back(entry);
  }
  return paths;
}

bool RunsNetwork(const PluginInfo& plugin) {
  return plugin.file.parent_path() == NetworkPluginFolder();
}

bool HaveOneName(const PluginInfo& first, const PluginInfo& second) {
  return first.kind == second.kind && first.name == second.name;
}

std::string ExplainAbsence(const PluginRegistry& registry, const std::string& kind,
                           const std::string& name) {
  std::vector<std::string> names;
  std::string unread;
  for (const PluginInfo& plugin : registry.Plugins()) {
    if (plugin.name == name && name != "none") {
      return fmt::format("{0} is a {1} plugin, not a {2} plugin; select it with {1}.plugin", name,
                         plugin.kind, kind);
    }
    if (plugin.name.empty()) {
      std::string problem = fmt::format("cannot load {}: {}", plugin.file.string(), plugin.problem);
      if (plugin.file.stem() == name || plugin.file.parent_path().filename() == name)
        return problem;
      if (unread.empty()) unread = ". It may be in a file that was passed over: " + problem;
    }
    if (plugin.kind == kind) names.push_back(plugin.name);
  }
  if (unread.empty() && std::ranges::none_of(registry.Plugins(), RunsNetwork))
    unread = ". For the plugins that run networks, " + HowToInstallPython();
  std::vector<std::string> paths(registry.SearchPaths().begin(), registry.SearchPaths().end());
  return fmt::format(
      "there is no {} plugin named {:.80}; {}. Searched {}; add a folder with --plugin-path or "
      "FLOWSLAM_PLUGIN_PATH{}",
      kind, name, Suggest(name.substr(0, 80), names), fmt::join(paths, ", "), unread);
}

std::vector<PluginInfo> InspectFile(const std::filesystem::path& file,
                                    const PythonInspector& inspect_python) {
  if (Extension(file) != ".py") return {InspectPlugin(file)};
  if (inspect_python) return inspect_python(std::filesystem::absolute(file));
  return {{.file = std::filesystem::absolute(file),
           .problem = "this program runs no Python; " + HowToInstallPython()}};
}

}  // namespace

std::vector<PluginInfo> InspectPath(const std::filesystem::path& path,
                                    const PythonInspector& inspect_python) {
  if (std::error_code error; !std::filesystem::is_directory(path, error)) {
    return InspectFile(path, inspect_python);
  }
  std::vector<PluginInfo> plugins;
  for (const auto& file : ListFiles(path, {".so", ".py"})) {
    std::ranges::move(InspectFile(file, inspect_python), std::back_inserter(plugins));
  }
  return plugins;
}

PluginRegistry::PluginRegistry(const std::vector<std::filesystem::path>& extra_paths,
                               const PythonInspector& inspect_python)
    : search_paths_(extra_paths) {
  for (const auto& path : extra_paths) {
    if (!std::filesystem::exists(path)) {
      throw InputError(
          fmt::format("the plugin path {} does not exist; build the plugin, or correct the path",
                      path.string()));
    }
  }
  for (const auto& path : EnvironmentPaths()) search_paths_.push_back(path);
  search_paths_.push_back(ShippedPluginFolder());

  std::set<std::tuple<std::filesystem::path, std::string, std::string>> seen;
  for (auto& path : search_paths_) {
    path = std::filesystem::absolute(path).lexically_normal();
    std::error_code error;
    if (!std::filesystem::exists(path, error)) continue;
    for (PluginInfo& plugin : InspectPath(path, inspect_python)) {
      const std::filesystem::path file = std::filesystem::weakly_canonical(plugin.file, error);
      if (seen.emplace(file, plugin.kind, plugin.name).second)
        plugins_.push_back(std::move(plugin));
    }
  }
  if (!inspect_python || !std::filesystem::is_directory(NetworkPluginFolder())) return;
  // A user's plugin keeps its name if one of these has it too.
  for (PluginInfo& plugin : InspectPath(NetworkPluginFolder(), inspect_python)) {
    if (std::ranges::none_of(plugins_, std::bind_front(HaveOneName, std::cref(plugin))))
      plugins_.push_back(std::move(plugin));
  }
}

void PluginRegistry::Add(PluginInfo plugin) {
  std::erase_if(plugins_, [&](const PluginInfo& other) {
    return HaveOneName(plugin, other) && RunsNetwork(other);
  });
  if (std::ranges::any_of(plugins_, std::bind_front(HaveOneName, std::cref(plugin)))) {
    throw InputError(fmt::format("there is a {} plugin named {} already; choose another name",
                                 plugin.kind, plugin.name));
  }
  plugins_.push_back(std::move(plugin));
}

std::vector<PluginInfo> PluginRegistry::Usable() const {
  std::vector<PluginInfo> usable;
  for (const std::string& kind : KindNames()) {
    std::ranges::copy_if(plugins_, std::back_inserter(usable), [&](const PluginInfo& plugin) {
      return plugin.kind == kind && plugin.problem.empty();
    });
  }
  return usable;
}

const PluginInfo& PluginRegistry::Find(const std::string& kind, const std::string& name) const {
  const auto matches = [&](const PluginInfo& plugin) {
    return plugin.kind == kind && plugin.name == name;
  };
  const auto found = std::find_if(plugins_.begin(), plugins_.end(), matches);
  if (found == plugins_.end()) throw InputError(ExplainAbsence(*this, kind, name));
  if (const auto twin = std::find_if(found + 1, plugins_.end(), matches); twin != plugins_.end()) {
    throw InputError(fmt::format("two {} plugins are named {}: {} and {}; rename or remove one",
                                 kind, name, found->file.string(), twin->file.string()));
  }
  return *found;
}

}  // namespace flowslam
