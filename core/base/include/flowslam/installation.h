#pragma once

#include <filesystem>
#include <string>

namespace flowslam {

std::string Version();

/// The folder that holds bin, lib and share. It is found from where this library is, so an
/// installed tree can be moved.
std::filesystem::path InstallPrefix();

inline std::filesystem::path LibraryFolder() { return InstallPrefix() / "lib"; }
inline std::filesystem::path ShippedPluginFolder() { return LibraryFolder() / "flowslam"; }
/// Only the Python package has this folder, whose plugins run published networks.
inline std::filesystem::path NetworkPluginFolder() { return InstallPrefix() / "networks"; }
inline std::filesystem::path PresetFolder() { return InstallPrefix() / "share/flowslam/configs"; }
inline std::filesystem::path TemplateFolder() {
  return InstallPrefix() / "share/flowslam/templates";
}

/// The remedy when the native command meets what needs Python. `extra` is "[ros]", say, or empty.
std::string HowToInstallPython(const std::string& extra = "");

}  // namespace flowslam
