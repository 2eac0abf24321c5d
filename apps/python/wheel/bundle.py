"""bundle.py WHEEL BUILD_ENVIRONMENT DIST: adds a wheel's libraries and their notices to it.

It runs in the pixi environment `bundling`.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from auditwheel import policy
from auditwheel.main import main as auditwheel
from auditwheel.wheeltools import InWheel

# The manylinux policy also counts on libstdc++, X11 and glib, which a system may lack or have old.
_OF_EVERY_SYSTEM = re.compile(r"lib(c|m|mvec|dl|rt|util|pthread|resolv|anl|gcc_s)\.so|ld-")
# These come from the environment `bundling`, whose builds of them need no ICU.
_WITHOUT_ICU = ("lib/libsqlite3.so*", "lib/libxml2.so*")
_COMPILED_IN = ("eigen", "libboost-headers", "nlohmann_json")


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


def gather_libraries(
    environment: Path, owners: dict[Path, Package], folder: Path
) -> dict[Path, Package]:
    """Links all that may be bundled into one folder, where each library finds the others."""
    files = [*environment.glob("lib/*.so*"), *environment.glob("lib/pulseaudio/*.so")]
    files += [file for pattern in _WITHOUT_ICU for file in Path(sys.prefix).glob(pattern)]
    sources = {folder / file.name: file for file in files}
    folder.mkdir()
    for link, file in sources.items():
        os.link(file, link, follow_symlinks=False)
    return {link: owners[file] for link, file in sources.items() if file in owners}


def search_only(folder: Path, binary: Path) -> None:
    """The binary still finds what is in the wheel itself."""
    paths = subprocess.check_output(["patchelf", "--print-rpath", binary], text=True).strip()
    kept = [path for path in paths.split(":") if path.startswith("$ORIGIN")]
    searched = ":".join([*kept, str(folder)])
    subprocess.run(["patchelf", "--force-rpath", "--set-rpath", searched, binary], check=True)


def needed_libraries(tree: Path, binaries: list[Path]) -> set[Path]:
    listing = subprocess.run(["ldd", *binaries], capture_output=True, text=True, check=True).stdout
    if missing := set(re.findall(r"(\S+) => not found", listing)):
        sys.exit(f"error: the environment lacks {', '.join(sorted(missing))}")
    files = {Path(name).resolve() for name in re.findall(r"=> (/.+) \(0x", listing)}
    return {
        file
        for file in files
        if not file.is_relative_to(tree.resolve()) and not _OF_EVERY_SYSTEM.match(file.name)
    }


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
        if not (notices := notices_of(package, packages)):
            sys.exit(f"error: {package.name} has no licence text; pin a build with one")
        (folder / package.name).mkdir(parents=True)
        for notice in notices:
            copy = shutil.copytree if notice.is_dir() else shutil.copy
            copy(notice, folder / package.name / notice.name)
        rows.append(f"{package.name} {package.version}: {package.licence}\n")
    (folder / "README.txt").write_text(
        "This wheel holds parts of these packages of conda-forge, whose recipes name the sources.\n"
        "Each library in flowslam.libs may be replaced by another build of it.\n\n" + "".join(rows)
    )


def narrow_policy(work: Path) -> None:
    policies = json.loads(policy._POLICY_JSON_MAP[policy.Libc.GLIBC].read_text())
    for each in policies:
        each["lib_whitelist"] = list(filter(_OF_EVERY_SYSTEM.match, each["lib_whitelist"]))
    (work / "policy.json").write_text(json.dumps(policies))
    policy._POLICY_JSON_MAP[policy.Libc.GLIBC] = work / "policy.json"


def main(wheel: Path, environment: Path, dist: Path) -> int:
    owners = packages_by_file(environment) | packages_by_file(Path(sys.prefix))
    packages = set(owners.values())
    compiled_in = {each for each in packages if each.name in _COMPILED_IN}
    # Hard links must stay on the environment's file system.
    with tempfile.TemporaryDirectory(dir=environment.parent) as folder:
        work = Path(folder)
        libraries = gather_libraries(environment, owners, work / "lib")
        with InWheel(wheel, work / wheel.name) as tree:
            binaries = [*tree.glob("flowslam/**/*.so*"), tree / "flowslam/bin/flowslam"]
            for binary in binaries:
                search_only(work / "lib", binary)
            bundled = {libraries[file] for file in needed_libraries(tree, binaries)}
            notices = next(tree.glob("*.dist-info")) / "licenses/bundled"
            write_notices(bundled | compiled_in, packages, notices)
        narrow_policy(work)
        sys.argv[1:] = [
            *f"repair --plat manylinux_2_28_{platform.machine()} --only-plat --strip -z 9".split(),
            *("--wheel-dir", str(dist), str(work / wheel.name)),
        ]
        return int(auditwheel() or 0)


if __name__ == "__main__":
    sys.exit(main(*(Path(argument).resolve() for argument in sys.argv[1:])))
