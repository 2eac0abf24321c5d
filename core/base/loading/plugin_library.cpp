#include <dlfcn.h>
#include <fmt/format.h>

#include <boost/dll/shared_library.hpp>
#include <cstring>
#include <fstream>

#include "flowslam/plugin_info.h"
#include "loading/elf_section.h"

namespace flowslam {
namespace {

template <std::size_t kSize>
std::string Text(const std::array<char, kSize>& fixed) {
  return {fixed.data(), strnlen(fixed.data(), kSize)};
}

bool ProcessorRuns([[maybe_unused]] const std::string& instructions) {
#ifdef __x86_64__
  if (instructions == "avx512f") return __builtin_cpu_supports("avx512f");
  if (instructions == "avx2") return __builtin_cpu_supports("avx2");
  if (instructions == "avx") return __builtin_cpu_supports("avx");
#endif
  return true;
}

std::string Incompatibility(const PluginDescriptor& plugin) {
  const PluginDescriptor core;
  const std::array<std::array<std::string, 3>, 4> fingerprint{{
      {"plugin ABI version", std::to_string(plugin.abi_version), std::to_string(core.abi_version)},
      {"standard library", Text(plugin.standard_library), Text(core.standard_library)},
      {"OpenCV", Text(plugin.opencv), Text(core.opencv)},
      {"Eigen alignment", std::to_string(plugin.eigen_alignment),
       std::to_string(core.eigen_alignment)},
  }};
  for (const auto& [what, theirs, ours] : fingerprint) {
    if (theirs == ours) continue;
    return fmt::format(
        "it was built with {} {}, but flowslam with {}; rebuild it with flowslam_add_plugin "
        "against this installation",
        what, theirs, ours);
  }
  if (!ProcessorRuns(Text(plugin.instructions))) {
    return fmt::format("it needs {}, which this processor lacks; rebuild it without -march=native",
                       Text(plugin.instructions));
  }
  return "";
}

}  // namespace

PluginInfo InspectPlugin(const std::filesystem::path& file) {
  PluginInfo info{std::filesystem::absolute(file)};
  std::ifstream stream;
  if (std::error_code error; std::filesystem::is_regular_file(file, error)) {
    stream.open(file, std::ios::binary);
  }
  const auto bytes = ReadElfSection(stream, ".flowslam", sizeof(PluginDescriptor));
  if (!stream.is_open()) {
    info.problem = "it cannot be opened; check the path and its permissions";
  } else if (!bytes) {
    info.problem = "it is not a shared library, or is cut short; rebuild or remove it";
  } else if (bytes->empty()) {
    info.problem = "it is a library, but not a plugin; a plugin's source ends with FLOWSLAM_PLUGIN";
  } else {
    PluginDescriptor descriptor;
    std::memcpy(static_cast<void*>(&descriptor), bytes->data(), bytes->size());
    info = {info.file,
            Text(descriptor.kind),
            Text(descriptor.name),
            Text(descriptor.version),
            Text(descriptor.summary),
            Incompatibility(descriptor)};
  }
  return info;
}

const PluginFactory& LoadPlugin(const PluginInfo& plugin) {
  std::string problem = plugin.problem;
  if (problem.empty()) {
    try {
      const auto mode = boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_local |
                        static_cast<boost::dll::load_mode::type>(RTLD_NODELETE);
      return boost::dll::shared_library(plugin.file.string(), mode)
          .get<const PluginFactory>("flowslam_factory");
    } catch (const boost::system::system_error& error) {
      // Boost wraps the linker's reason in words of its own and an unrelated error code.
      const std::string message = error.what();
      const std::size_t start = message.find("dlerror: ");
      problem = start == std::string::npos
                    ? message
                    : message.substr(start + 9, message.rfind(')') - start - 9);
      problem += "; link it with all that it uses, and rebuild it";
    }
  }
  throw InputError(fmt::format("cannot load {}: {}", plugin.file.string(), problem));
}

std::vector<Parameter> PluginParameters(const PluginInfo& plugin) {
  if (!plugin.in_memory) return LoadPlugin(plugin).declare();
  return plugin.in_memory->declare ? plugin.in_memory->declare() : plugin.in_memory->parameters;
}

std::unique_ptr<Plugin> CreatePlugin(const PluginInfo& plugin, const ParameterValues& values) {
  std::unique_ptr<Plugin> made =
      plugin.in_memory ? plugin.in_memory->create(values) : LoadPlugin(plugin).create(values);
  if (!made) throw InputError("its factory returned no object; return one, or throw the reason");
  return made;
}

}  // namespace flowslam
