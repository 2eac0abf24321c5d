#include "loading/elf_section.h"

#include <elf.h>

#include <cstring>

namespace flowslam {
namespace {

bool ReadAt(std::istream& file, std::uint64_t offset, void* target, std::size_t size) {
  return file.seekg(static_cast<std::streamoff>(offset))
      .read(static_cast<char*>(target), static_cast<std::streamsize>(size))
      .good();
}

}  // namespace

std::optional<std::string> ReadElfSection(std::istream& file, const std::string& name,
                                          std::size_t max_bytes) {
  Elf64_Ehdr header{};
  if (!ReadAt(file, 0, &header, sizeof header) ||
      std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 || header.e_ident[EI_CLASS] != ELFCLASS64 ||
      header.e_type != ET_DYN) {
    return {};
  }
  const auto read_section = [&](std::size_t index, Elf64_Shdr& section) {
    return ReadAt(file, header.e_shoff + index * sizeof section, &section, sizeof section);
  };
  Elf64_Shdr names{};
  if (!read_section(header.e_shstrndx, names)) return {};
  for (std::size_t i = 0; i < header.e_shnum; ++i) {
    Elf64_Shdr section{};
    std::string found(name.size() + 1, '\0');
    if (!read_section(i, section) ||
        !ReadAt(file, names.sh_offset + section.sh_name, found.data(), found.size())) {
      return {};
    }
    if (found != name + '\0') continue;
    std::string bytes(std::min<std::size_t>(section.sh_size, max_bytes), '\0');
    if (!ReadAt(file, section.sh_offset, bytes.data(), bytes.size())) return {};
    return bytes;
  }
  return "";
}

}  // namespace flowslam
