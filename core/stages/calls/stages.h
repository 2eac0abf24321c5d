#pragma once

#include <functional>
#include <map>
#include "calls/stage_timer.h"
#include "config/core_options.h"
#include "flowslam/config.h"
#include "flowslam/plugin_error.h"

namespace flowslam {

/// The plugins of a config, one of each kind. The core calls them only through the functions in
/// contracts/, which check every result.
class Stages {
 public:
  explicit Stages(const Config& config, std::optional<Camera> camera = {});

  /// Returns what `call` makes of the plugin. A failure becomes a PluginError or an InputError that
  /// names the plugin, and says `when` it failed.
  template <typename Interface, typename Call>
  auto Guard(const std::string& when, Call call) const {
    try {
      return call(static_cast<Interface&>(*stages_.at(Interface::kKind).plugin));
    } catch (...) {
      Blame(Interface::kKind, when);
    }
  }

  /// Calls a method of the plugin under Guard, and lets `check` throw if its result is unfit.
  template <typename Interface, typename Request, typename Result>
  Result CallChecked(const std::string& when, Result (Interface::*method)(const Request&),
                     const Request& request, void (*check)(const Request&, const Result&)) const {
    return Guard<Interface>(when, [&](Interface& plugin) {
      Result result = (plugin.*method)(request);
      check(request, result);
      return result;
    });
  }

  /// What a plugin declares of itself, as in Declares(&Refiner::UsesImu).
  template <typename Interface>
  bool Declares(bool (Interface::*method)() const) const {
    return Guard<Interface>("to say what it uses", std::mem_fn(method));
  }

  template <typename Interface>
  const std::string& NameOf() const {
    return stages_.at(Interface::kKind).name;
  }

  /// Differs from frame to frame, and depends on nothing but the frame and the config.
  std::uint64_t Seed(int frame) const { return seed_ * 1'000'003 + frame; }
  const std::optional<Camera>& CameraOfFrames() const { return camera_; }
  Grid GridOver(cv::Size image) const { return odometry_.GridOver(image); }

 private:
  struct Stage {
    std::string name;
    std::unique_ptr<Plugin> plugin;
  };

  /// Throws the exception that is being handled on, as the failure of that kind's plugin.
  [[noreturn]] void Blame(const std::string& kind, const std::string& when) const;

  std::uint64_t seed_;
  OdometryOptions odometry_;
  std::optional<Camera> camera_;
  std::map<std::string, Stage> stages_;  ///< By kind.
};

inline std::string AtFrame(int index) { return "at frame " + std::to_string(index); }

}  // namespace flowslam
