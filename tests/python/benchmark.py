"""benchmark.py DATA [SECTION...]: the Python package, bags and streams, on KITTI 04."""

import json
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
from bag_writer import CONTAINERS, BagWriter
from commands import COMMAND, NATIVE_COMMAND, SOURCE, command, lines_of

import flowslam

DATA = Path(sys.argv[1]).absolute()
SEQUENCE = DATA / "kitti/sequences/04"
FILES = sorted(SEQUENCE.glob("image_0/*.png"))
RUN = ["run", "--config", "kitti", "--force"]

# Each way to read the frames sets `camera`, and `frames` to pairs of an image and its time.
READ_FRAMES = {
    "Dataset": f"""
dataset = flowslam.Dataset({str(SEQUENCE)!r})
camera, frames = dataset.camera, ((frame, frame.time_s) for frame in dataset)
""",
    "cv2.imread": f"""
import cv2
camera = flowslam.{flowslam.Dataset(SEQUENCE).camera!r}
images = (cv2.imread(file, cv2.IMREAD_UNCHANGED) for file in sys.argv[1:])
frames = zip(images, numpy.loadtxt({str(SEQUENCE / "times.txt")!r}))
""",
}
TRACK_FRAMES = {
    "process": "for image, time_s in timed(frames): pipeline.process(image, time_s)",
    "process_each": "for result in pipeline.process_each(timed(frames)): pass",
}
PROCESS_SCRIPT = """
import sys, time, flowslam, numpy
reading_s = []
def timed(frames):
    start = time.perf_counter()
    for frame in frames:
        reading_s.append(time.perf_counter() - start)
        yield frame
        start = time.perf_counter()
{read_frames}
pipeline = flowslam.Pipeline("kitti", camera)
{track_frames}
numpy.savetxt("reading.txt", [sum(reading_s)])
numpy.savetxt("poses.txt", pipeline.finish().world_from_camera[:, :3].reshape(-1, 12), "%.9e")
"""


def measure(*words):
    """The seconds and the peak megabytes of a whole process."""
    start = time.perf_counter()
    # A child starts with its parent's peak, so a small parent stands between.
    command("-f", "%M", "-o", "peak", *words, program="/usr/bin/time")
    return time.perf_counter() - start, int(Path("peak").read_text()) / 1024


def summary():
    return json.loads(Path("out/summary.json").read_text())


def print_table(name, columns, rows):
    """As tests/benchmarks/publish.py reads it."""
    lines = [f"| {' | '.join(map(str, cells))} |" for cells in (columns, *rows)]
    print(f"<!-- table {name} -->", lines[0], "|---" * len(columns) + "|", *lines[1:], "", sep="\n")


def span(values, form):
    return f"{min(values):{form}} to {max(values):{form}}"


def time_script(method, source):
    """Times as ratios to the whole command's, which runs just before each script."""
    script = PROCESS_SCRIPT.format(
        read_frames=READ_FRAMES[source], track_frames=TRACK_FRAMES[method]
    )
    whole, reading, same = [], [], True
    for _ in range(15):
        native_s, _ = measure(NATIVE_COMMAND, *RUN, SEQUENCE)
        python_s, _ = measure(sys.executable, "-c", script, *FILES)
        whole.append(python_s / native_s)
        reading.append(float(Path("reading.txt").read_text()) / native_s)
        same &= lines_of("poses.txt") == lines_of("out/trajectory.kitti.txt")
    spread = f"{statistics.median(whole):.2f} ({span(whole, '.2f')})"
    return spread, f"{statistics.median(reading):.2f}", "Yes" if same else "No"


def benchmark_process():
    rows = [
        (f"`{method}`", f"`{source}`", *time_script(method, source))
        for method in TRACK_FRAMES
        for source in READ_FRAMES
    ]
    columns = ("Method", "Frames from", "Whole script", "Its reading", "The command's poses")
    print_table("process", columns, rows)


def write_bag(container, repeats):
    times_s = [float(line) for line in lines_of(SEQUENCE / "times.txt")]
    with BagWriter(container) as bag:
        bag.camera_info("/camera/camera_info", flowslam.Dataset(SEQUENCE).camera)
        for repeat in range(repeats):
            for file, time_s in zip(FILES, times_s, strict=True):
                image = cv2.imread(str(file), cv2.IMREAD_UNCHANGED)
                bag.image("/camera/image_raw", round((100 * repeat + time_s) * 1e9), image)
    return bag.path


def benchmark_bags():
    """The long bag is read whole. Only its last tenth is tracked, so the keyframes are equal."""
    command(*RUN, SEQUENCE)
    expected = lines_of("out/trajectory.kitti.txt")
    rows = []
    for container in CONTAINERS:
        peaks_mb, same = [], []
        for repeats in (1, 10):
            frames = f"{(repeats - 1) * len(FILES)}:"
            _, peak_mb = measure(COMMAND, *RUN, write_bag(container, repeats), "--frames", frames)
            peaks_mb.append(f"{peak_mb:.0f}")
            same.append(lines_of("out/trajectory.kitti.txt") == expected)
            shutil.rmtree("drive", ignore_errors=True)
            Path("drive.bag").unlink(missing_ok=True)
        # A frame's index seeds its random choices, so only the short bag can be compared.
        rows.append((container, "Yes" if same[0] else "No", *peaks_mb))
    print_table("bags", ("Bag", "The folder's trajectory", "Peak MB", "Ten times as long"), rows)


def track_stream(speed):
    """How late each pose is read, in seconds, beside the one that came soonest after its frame."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        url = f"tcp://127.0.0.1:{free.getsockname()[1]}"
    send = [
        "-readrate",
        str(speed),
        "-i",
        "drive.mkv",
        "-c",
        "copy",
        "-f",
        "mpegts",
        f"{url}?listen",
    ]
    given = ["--calib", SEQUENCE / "calib.txt", "--truth", DATA / "kitti/poses/04.txt"]
    with subprocess.Popen(["ffmpeg", "-v", "error", "-nostdin", *send]):
        time.sleep(1)
        track = [NATIVE_COMMAND, *RUN, url, *given, "--poses", "-"]
        with subprocess.Popen(track, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            delays = [
                time.perf_counter() - float(row.lstrip(b"# ").split()[0]) / speed
                for row in run.stdout
            ]
    return [delay - min(delays) for delay in delays]


def rate_from_folder():
    command(*RUN, SEQUENCE, program=NATIVE_COMMAND)
    return 1000 / summary()["ms_per_frame"]


def benchmark_stream():
    """H.264 over TCP, at twice the rate at which the same frames are tracked from their folder."""
    encode = ["-framerate", "10", "-i", SEQUENCE / "image_0/%06d.png", "-crf", "17", "-g", "10"]
    command(*encode, "-tune", "zerolatency", "-pix_fmt", "yuv420p", "drive.mkv", program="ffmpeg")
    rate = 2 * statistics.median(rate_from_folder() for _ in range(5))
    runs = []
    for _ in range(20):
        delays, run = track_stream(rate / 10), summary()
        third = len(delays) // 3
        growth_ms = 1000 * (statistics.median(delays[-third:]) - statistics.median(delays[:third]))
        delay_ms = statistics.median(
            float(row.rpartition(",")[2]) for row in lines_of("out/frames.csv")[1:]
        )
        drift = run["score"]["t_rel_percent"]
        runs.append((run["frames"], run["lost_frames"], drift, delay_ms, growth_ms))
    forms = {
        f"Tracked, of {len(FILES)}": "d",
        "Lost": "d",
        "Drift (%)": ".2f",
        "Delay (ms)": ".0f",
        "Its growth (ms)": "+.0f",
    }
    spans = map(span, zip(*runs, strict=True), forms.values())
    print_table("stream", ("Frames a second", *forms), [(f"{rate:.0f}", *spans)])


def benchmark_scaffolds():
    """Each in place of the `kitti` preset's plugin. Only the rendered street has a loop."""
    command("simulate", "street", "--no-dense-truth", "--out", "street")
    example = shutil.copytree(SOURCE / "apps/python/examples/onnx-flow", Path("onnx-flow"))
    command(example / "make_model.py", program=sys.executable)
    rows = []

    def add_row(name, sequence, kind=None):
        folder = f"{name}/build" if name.startswith("cpp") else name
        command(
            *RUN,
            sequence,
            *(["--set", f"{kind}.plugin={name}", "--plugin-path", folder] if kind else []),
        )
        score = summary()["score"]
        figures = (f"{score[key]:.3f}" for key in ("t_rel_percent", "r_rel_deg_per_100m", "ate_m"))
        rows.append(
            (f"`{name}`", "KITTI 04" if sequence == SEQUENCE else f"`{sequence}`", *figures)
        )

    for sequence in (SEQUENCE, "street"):
        add_row("kitti", sequence)
    add_row("onnx-flow", SEQUENCE, "flow")
    for kind in flowslam._native.kinds.values():
        command("plugins", "new", kind, f"python-{kind}", "--python")
        add_row(f"python-{kind}", "street" if kind == "loop" else SEQUENCE, kind)
    for kind in ("solver", "loop"):
        name, prefix = f"cpp-{kind}", NATIVE_COMMAND.parents[1]
        command("plugins", "new", kind, name)
        command("-S", name, "-B", f"{name}/build", f"-DCMAKE_PREFIX_PATH={prefix}", program="cmake")
        command("--build", f"{name}/build", program="cmake")
        add_row(name, "street" if kind == "loop" else SEQUENCE, kind)
    columns = ("Plugin", "Sequence", "Drift (%)", "Rotation (deg/100 m)", "ATE (m)")
    print_table("scaffolds", columns, rows)


def benchmark_networks():
    """The study's two tables as one: the baseline's scores, and the others' differences from it."""
    command("ablate", "networks", "--data", DATA, "--out", "study")
    pages = Path("study/results.md").read_text().split("\n\n")
    scores, differences = (
        [line[2:-2].split(" | ") for line in page.splitlines() if not line.startswith("| ---")]
        for page in [page for page in pages if page.startswith("| ")][:2]
    )
    # The last column is the count of pairs.
    columns = differences[0][:-1]
    by_name = {tuple(row[:2]): row for row in scores[1:] + differences[1:]}
    print_table("study-networks", columns, [row[: len(columns)] for row in by_name.values()])


SECTIONS = {
    "process": benchmark_process,
    "bags": benchmark_bags,
    "stream": benchmark_stream,
    "scaffolds": benchmark_scaffolds,
    "networks": benchmark_networks,
}

if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    for section in sys.argv[2:] or SECTIONS:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            print(f"\n## {section}\n")
            SECTIONS[section]()
