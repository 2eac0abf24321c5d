#pragma once

#include <istream>
#include <optional>
#include <string>

namespace flowslam {

/// The first `max_bytes` of a named section of a 64-bit ELF library. Empty if it has no such
/// section, and nothing if the file is no complete library.
std::optional<std::string> ReadElfSection(std::istream& file, const std::string& name,
                                          std::size_t max_bytes);

}  // namespace flowslam
