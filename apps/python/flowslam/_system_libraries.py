"""Importing this checks for the system's libraries, which only a portable wheel holds."""

import ctypes
from pathlib import Path


def missing_packages(table: str) -> list[str]:
    """From rows of a library and its Debian package, the packages whose library does not load."""
    missing = set()
    for library, package in (row.split() for row in table.splitlines()):
        try:
            ctypes.CDLL(library)
        except OSError as error:
            # A library that is there but fails for another reason reports that itself, later.
            if "No such file" in str(error):
                missing.add(package)
    return sorted(missing)


_table = Path(__file__).with_name("debian-packages.txt")
if _table.exists() and (_missing := missing_packages(_table.read_text())):
    raise ImportError(
        "flowslam needs libraries that were not found. On the Debian release that it was built "
        f"on:\n  sudo apt install {' '.join(_missing)}"
    )
