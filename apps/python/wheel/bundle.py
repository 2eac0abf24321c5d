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
from pathlib import Path

from auditwheel import policy
from auditwheel.main import main as auditwheel
from auditwheel.wheeltools import InWheel
from isolation import isolate
from notices import Package, packages_by_file, write_notices

# The manylinux policy also counts on libstdc++, X11 and glib, which a system may lack or have old.
_OF_EVERY_SYSTEM = re.compile(r"lib(c|m|mvec|dl|rt|util|pthread|resolv|anl|gcc_s)\.so|ld-")
# These come from the environment `bundling`, whose builds of them need no ICU.
_WITHOUT_ICU = ("lib/libsqlite3.so*", "lib/libxml2.so*")
_COMPILED_IN = ("eigen", "libboost-headers", "nlohmann_json")


def gather_libraries(
    environment: Path, owners: dict[Path, Package], folder: Path
) -> dict[Path, Package]:
    """Links all that may be bundled into one folder, where each library finds the others."""
    files = [*environment.glob("lib/*.so*")]
    files += [file for pattern in _WITHOUT_ICU for file in Path(sys.prefix).glob(pattern)]
    sources = {folder / file.name: file for file in files}
    folder.mkdir()
    for link, file in sources.items():
        os.link(file, link, follow_symlinks=False)
    return {link: owners[file] for link, file in sources.items() if file in owners}


def give_highway_its_own_libgcc(libraries: dict[Path, Package], folder: Path) -> None:
    """It needs GCC 12's half floats. All else keeps the system's, as a process has one unwinder."""
    highway = (folder / "libhwy.so.1").resolve()
    own = folder / "libgcc_s_for_hwy.so.1"
    shutil.copy(folder / "libgcc_s.so.1", own)
    libraries[own] = libraries[folder / "libgcc_s.so.1"]
    # A change in place would reach the environment too, through the hard link.
    patched = folder / "patched"
    replace = ("--replace-needed", "libgcc_s.so.1", own.name)
    subprocess.run(["patchelf", *replace, "--output", patched, highway], check=True)
    patched.replace(highway)


def leave_out_ffmpegs_devices(folder: Path) -> None:
    """OpenCV links them, and so 6 MB of filters, sound and graphics. We open cameras by V4L2."""
    library = next(file for file in folder.glob("libavdevice.so.*") if not file.is_symlink())
    major = library.name.split(".")[2]
    versions = folder / "versions"
    versions.write_text(f"LIBAVDEVICE_{major} {{ global: avdevice_*; }};")
    library.unlink()
    linking = f"-Wl,-soname,libavdevice.so.{major},--version-script,{versions}"
    source = Path(__file__).with_name("no_devices.c")
    compiler = [os.environ["CC"], *os.environ["CFLAGS"].split()]
    subprocess.run([*compiler, "-shared", linking, source, "-o", library], check=True)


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


def narrow_policy(work: Path) -> None:
    policies = json.loads(policy._POLICY_JSON_MAP[policy.Libc.GLIBC].read_text())
    for each in policies:
        each["lib_whitelist"] = list(filter(_OF_EVERY_SYSTEM.match, each["lib_whitelist"]))
        # It would hold the bundled libraries' symbols to an old system's versions too.
        for versions in each["symbol_versions"].values():
            versions["GCC"].append("12.0.0")
            versions.pop("ZLIB", None)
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
        give_highway_its_own_libgcc(libraries, work / "lib")
        leave_out_ffmpegs_devices(work / "lib")
        with InWheel(wheel, work / wheel.name) as tree:
            binaries = [*tree.glob("flowslam/**/*.so*"), tree / "flowslam/bin/flowslam"]
            for binary in binaries:
                search_only(work / "lib", binary)
            needed = needed_libraries(tree, binaries)
            for file in (*binaries, *needed):
                isolate(file, is_ours=file in binaries)
            bundled = {libraries[file] for file in needed}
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
