#pragma once

#include <filesystem>
#include <string>

/// Reads a sound map with the changes that `edits` spell out. It is written with the right
/// checksum, so they reach what lies behind that.
void ReadChangedMap(const std::string& edits, int choice, const std::filesystem::path& file);
