#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>

#include "apps/plugins_commands.h"
#include "core/config/core_options.h"
#include "core/loading/installation.h"
#include "core/loading/suggestion.h"
#include "core/output/escaping.h"
#include "core/output/output_file.h"
#include "flowslam/text.h"

namespace flowslam {
namespace {

void RequireFreeName(const std::string& kind, const std::string& name) {
  const bool plain =
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_") ==
      std::string::npos;
  if (!plain || name.empty() || name.size() > 60 ||
      std::isalpha(static_cast<unsigned char>(name[0])) == 0) {
    throw InputError(fmt::format(
        "'{}' cannot name a plugin; use up to 60 letters, digits, - and _, starting with a letter",
        name));
  }
  if (std::filesystem::exists(name)) {
    throw InputError(fmt::format("./{} exists; choose another name, or move it away", name));
  }
  const PluginRegistry registry;
  for (const PluginInfo& plugin : registry.Plugins()) {
    if (plugin.kind == kind && plugin.name == name) {
      throw InputError(
          fmt::format("{} is named {} already; choose another name", plugin.file.string(), name));
    }
  }
}

}  // namespace

int PluginsNew(const Arguments& arguments) {
  CommandLine line("plugins new", {"KIND", "NAME"},
                   "Writes a small working plugin to ./NAME. KIND is flow, uncertainty, solver, "
                   "scale, refine or loop.");
  if (!line.Parse(arguments)) return 0;

  const std::string kind = line.Operand(0);
  const std::string name = line.Operand(1);
  RequireChoice("plugins new", kind, "a kind of plugin", kPluginKinds);
  RequireFreeName(kind, name);
  std::filesystem::create_directory(name);
  for (const auto& [from, to] : {std::pair<std::string, std::string>{kind + ".cpp", "plugin.cpp"},
                                 {"CMakeLists.txt.in", "CMakeLists.txt"},
                                 {"config.yaml.in", "config.yaml"},
                                 {"study.yaml.in", "study.yaml"}}) {
    std::string text = ReadText(TemplateFolder() / from);
    boost::replace_all(text, "@NAME@", name);
    boost::replace_all(text, "@KIND@", kind);
    WriteFile(std::filesystem::path(name) / to, text);
  }
  fmt::print(
      "Wrote {0}/plugin.cpp. Build, test and run it with:\n\n"
      "  cmake -S {0} -B {0}/build -DCMAKE_PREFIX_PATH={1}\n"
      "  cmake --build {0}/build\n"
      "  ctest --test-dir {0}/build --verbose\n"
      "  {2} simulate street --frames 60 --no-dense-truth --out {0}/street\n"
      "  {2} run {0}/street --config {0}/config.yaml --plugin-path {0}/build --out {0}/out\n"
      "  {2} ablate {0}/study.yaml --plugin-path {0}/build --out {0}/study\n",
      name, QuoteShell(InstallPrefix().string()),
      QuoteShell((InstallPrefix() / "bin/flowslam").string()));
  return 0;
}

}  // namespace flowslam
