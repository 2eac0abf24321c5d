"""The conda packages that a wheel's libraries come from, and their licences."""

import json
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

_PUBLIC_DOMAIN = "blessing"  # SQLite's, which asks for no notice.


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    licence: str
    notices: tuple[Path, ...]

    def is_gpl(self) -> bool:
        """LGPL is not, nor is GCC's runtime, nor what may also be had under another licence."""
        return all(
            re.search(r"(?<![L])GPL(?![^ ]* WITH GCC-exception)", choice)
            for choice in self.licence.split(" OR ")
        )


def packages_by_file(environment: Path) -> dict[Path, Package]:
    owners = {}
    for file in environment.glob("conda-meta/*.json"):
        record = json.loads(file.read_text())
        notices = [*Path(record["extracted_package_dir"]).glob("info/licenses/*")]
        notices += [environment / name for name in record["files"] if "share/licenses/" in name]
        licence = record.get("license", "")
        package = Package(record["name"], record["version"], licence, tuple(notices))
        owners.update({environment / name: package for name in record["files"]})
    return owners


def notices_of(package: Package, packages: set[Package]) -> tuple[Path, ...]:
    """A recipe that makes several packages may put its notices in only one of them."""
    alike = [
        each.notices
        for each in sorted(packages, key=lambda each: each.name)
        if (each.version, each.licence) == (package.version, package.licence)
    ]
    return next(filter(None, [package.notices, *alike]), ())


def write_notices(bundled: set[Package], packages: set[Package], folder: Path) -> None:
    rows = []
    for package in sorted(bundled, key=lambda each: each.name):
        if package.is_gpl():
            sys.exit(f"error: {package.name} is under {package.licence}; pin a build without it")
        notices = notices_of(package, packages)
        if not notices and package.licence != _PUBLIC_DOMAIN:
            sys.exit(f"error: {package.name} has no licence text; pin a build with one")
        (folder / package.name).mkdir(parents=True)
        for notice in notices:
            copy = shutil.copytree if notice.is_dir() else shutil.copy
            copy(notice, folder / package.name / notice.name)
        rows.append(f"{package.name} {package.version}: {package.licence}\n")
    (folder / "README.txt").write_text(
        "This wheel holds parts of these packages of conda-forge, whose recipes name the sources.\n"
        "The names of their files and of their C++ symbols' versions are changed, and libavdevice\n"
        "is replaced by one that has no devices.\n"
        "Each library in flowslam.libs may be replaced by another build of it.\n\n" + "".join(rows)
    )
