#pragma once

#include "flowslam/error.h"
#include "flowslam/plugin_abi.h"

namespace flowslam {

/// The base of every interface.
class Plugin {
 public:
  Plugin() = default;
  Plugin(const Plugin&) = delete;
  Plugin& operator=(const Plugin&) = delete;
  virtual ~Plugin() = default;
};

template <typename T>
constexpr PluginFactory MakePluginFactory() {
  if constexpr (requires { typename T::Options; }) {
    return {DeclaredParameters<typename T::Options>,
            [](const ParameterValues& values) -> std::unique_ptr<Plugin> {
              return std::make_unique<T>(MakeOptions<typename T::Options>(values));
            }};
  } else {
    return {[] { return std::vector<Parameter>(); },
            [](const ParameterValues& /*values*/) -> std::unique_ptr<Plugin> {
              return std::make_unique<T>();
            }};
  }
}

}  // namespace flowslam

/// Exports `Class`, which implements one of the interfaces, as the plugin of this library.
/// If it has a nested `Options` struct (see ParameterList), it is constructed from one.
#define FLOWSLAM_PLUGIN(Class, plugin_name, plugin_version, plugin_summary)                       \
  extern "C" __attribute__((                                                                      \
      visibility("default"), used,                                                                \
      section(".flowslam"))) constexpr flowslam::PluginDescriptor flowslam_descriptor{            \
      flowslam::kAbiVersion, flowslam::FixedText<16>(Class::kKind),                               \
      flowslam::FixedText<64>(plugin_name), flowslam::FixedText<32>(plugin_version),              \
      flowslam::FixedText<128>(plugin_summary)};                                                  \
  extern "C"                                                                                      \
      __attribute__((visibility("default"))) constexpr flowslam::PluginFactory flowslam_factory = \
          flowslam::MakePluginFactory<Class>();
