#include <fmt/ranges.h>

#include <boost/algorithm/string/replace.hpp>

#include "flowslam/installation.h"
#include "flowslam/plugin_kinds.h"
#include "flowslam/suggestion.h"
#include "flowslam/terminal_text.h"
#include "flowslam/text.h"
#include "flowslam/write_file.h"
#include "plugins_commands.h"

namespace flowslam {
namespace {

void RequireFreeName(const PluginRegistry& registry, const std::string& kind,
                     const std::string& name) {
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
  for (const PluginInfo& plugin : registry.Plugins()) {
    if (plugin.kind == kind && plugin.name == name) {
      throw InputError(
          fmt::format("{} is named {} already; choose another name", plugin.file.string(), name));
    }
  }
}

/// A portable wheel brings the pixi manifest that it was built with, which a plugin must use too.
bool NeedsPixi() { return std::filesystem::exists(TemplateFolder() / "pixi.toml"); }

void PrintNextSteps(const std::string& name, bool python, const Host& host) {
  // The native command cannot run a Python plugin, and may not be on the PATH.
  const std::string command =
      python ? "flowslam" : QuoteShell((InstallPrefix() / "bin/flowslam").string());
  if (python) {
    if (!host.inspect_python) fmt::print("To run a Python plugin, {}.\n", HowToInstallPython());
    fmt::print(
        "Wrote {0}/plugin.py. Check and run it with:\n\n  flowslam plugins check {0}/plugin.py\n",
        name);
  } else {
    if (NeedsPixi()) {
      fmt::print(
          "This flowslam is from a wheel, so a C++ plugin must be built with that wheel's compiler "
          "and libraries. pixi (see pixi.sh) gets them by {}/pixi.toml.\n",
          name);
    }
    fmt::print(
        "Wrote {0}/plugin.cpp. Build, test and run it with:\n\n"
        "  {2}cmake -S {0} -B {0}/build -DCMAKE_PREFIX_PATH={1}\n"
        "  {2}cmake --build {0}/build\n"
        "  {2}ctest --test-dir {0}/build --verbose\n",
        name, QuoteShell(InstallPrefix().string()),
        NeedsPixi() ? fmt::format("pixi run --manifest-path {} ", name) : "");
  }
  fmt::print(
      "  {1} simulate street --frames 60 --no-dense-truth --out {0}/street\n"
      "  {1} run {0}/street --config {0}/config.yaml --plugin-path {2} --out {0}/out\n"
      "  {1} ablate {0}/study.yaml --plugin-path {2} --out {0}/study\n",
      name, command, python ? name : name + "/build");
}

}  // namespace

int PluginsNew(const Invocation& invocation) {
  CommandLine line("plugins new", {"KIND", "NAME"},
                   fmt::format("Writes a small working plugin to ./NAME. KIND is one of {}.",
                               fmt::join(KindNames(), ", ")));
  line.AddFlag("python", "Write it in Python, which needs no compiler");
  if (!line.Parse(invocation)) return 0;

  const std::string kind = line.Operand(0);
  const std::string name = line.Operand(1);
  RequireChoice("plugins new", kind, "a kind of plugin", KindNames());
  RequireFreeName(line.MakeRegistry(), kind, name);
  const bool python = line.Has("python");
  const std::string language = python ? ".py" : ".cpp";
  std::map<std::string, std::string> files{{kind + language, "plugin" + language},
                                           {"config.yaml.in", "config.yaml"},
                                           {"study.yaml.in", "study.yaml"}};
  if (!python) files["CMakeLists.txt.in"] = "CMakeLists.txt";
  if (!python && NeedsPixi()) files["pixi.toml"] = "pixi.toml";
  std::filesystem::create_directory(name);
  for (const auto& [from, to] : files) {
    std::string text = ReadText(TemplateFolder() / from);
    boost::replace_all(text, "@NAME@", name);
    boost::replace_all(text, "@KIND@", kind);
    WriteFile(std::filesystem::path(name) / to, text);
  }
  PrintNextSteps(name, python, invocation.host);
  return 0;
}

}  // namespace flowslam
