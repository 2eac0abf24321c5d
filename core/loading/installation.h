#pragma once

#include <filesystem>
#include <string>

namespace flowslam {

std::string Version();

/// The core library itself. Everything else is found from it, so an installed tree can be moved.
std::filesystem::path CoreLibrary();

/// The remedy when the native command meets what needs Python. `extra` is "[ros]", say, or empty.
std::string HowToInstallPython(const std::string& extra = "");

inline std::filesystem::path InstallPrefix() { return CoreLibrary().parent_path().parent_path(); }
inline std::filesystem::path ShippedPluginFolder() { return InstallPrefix() / "lib/flowslam"; }
inline std::filesystem::path PresetFolder() { return InstallPrefix() / "share/flowslam/configs"; }
inline std::filesystem::path TemplateFolder() {
  return InstallPrefix() / "share/flowslam/templates";
}

}  // namespace flowslam
