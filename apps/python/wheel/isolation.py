"""Keeps a wheel's C++ library apart from the system's, which NumPy or PyTorch load beside it.

A file name of its own is not enough. The loader matches symbols by name and version, so the two
would share some of their state, such as the numbers of a locale's facets, and crash.
"""

import io
import re
from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.hash import ELFHashTable

_OWN_VERSIONS = {b"GLIBCXX": b"FLOWCXX", b"CXXABI": b"OWNABI"}  # Each keeps its length.


def _sections(data: bytearray, *names: str) -> list[memoryview]:
    return [
        memoryview(data)[section["sh_offset"] :][: section["sh_size"]]
        for section in ELFFile(io.BytesIO(data)).iter_sections()
        if section.name in names
    ]


def _rename_versions(data: bytearray) -> None:
    """A version is a name, and that name's hash in the tables of what is given and needed."""
    (strings,) = _sections(data, ".dynstr")
    hashes = {}
    for match in re.finditer(rb"(?<=\0)(GLIBCXX|CXXABI)(_[^\0]+)", bytes(strings)):
        name = _OWN_VERSIONS[match[1]] + match[2]
        strings[match.start() : match.end()] = name
        hashes[ELFHashTable.elf_hash(match[0])] = ELFHashTable.elf_hash(name)
    for table in _sections(data, ".gnu.version_d", ".gnu.version_r"):
        words = table.cast("I")
        for i, word in enumerate(words):
            words[i] = hashes.get(word, word)


def _weaken_unique_symbols(data: bytearray) -> None:
    """The loader keeps one of each in a process, whatever its version."""
    unique, weak = 10, 2
    (symbols,) = _sections(data, ".dynsym")
    # The fifth of a symbol's 24 bytes has its binding in the upper half.
    for i in range(4, len(symbols), 24):
        if symbols[i] >> 4 == unique:
            symbols[i] = weak << 4 | symbols[i] & 0xF


def isolate(file: Path, is_ours: bool) -> None:
    """Our own unique symbols stay, as the core shares them with plugins that it loads later."""
    data = bytearray(file.read_bytes())
    _rename_versions(data)
    if not is_ours:
        _weaken_unique_symbols(data)
    mode = file.stat().st_mode
    file.unlink()  # It may be a hard link into the environment.
    file.write_bytes(data)
    file.chmod(mode)
