import subprocess
import sys
from pathlib import Path

from commands import SOURCE

PAGE = "Text\n\n<!-- table one -->\n| old |\n|---|\n\nMore\n\n<!-- table two -->\n| old |\n|---|\n"


def publish(printed):
    Path("page.md").write_text(PAGE)
    words = [sys.executable, SOURCE / "tests/benchmarks/publish.py", "page.md"]
    done = subprocess.run(words, input=printed, text=True, capture_output=True, check=False)
    return done, Path("page.md").read_text()


def test_a_whole_table_replaces_its_own_and_nothing_else():
    printed = "## a section\n\n<!-- table one -->\n| new |\n|---|\n| 1 |\n\n"
    done, page = publish(printed + "<!-- table two -->\n| cut short |\n")
    assert page == PAGE.replace("| old |\n|---|\n", "| new |\n|---|\n| 1 |\n", 1)
    assert done.returncode == 0 and done.stdout.startswith(printed)


def test_a_table_with_no_place_or_with_ragged_rows_is_refused():
    for printed, cause in [
        ("<!-- table three -->\n| new |\n\n", "must have the line <!-- table three -->"),
        ("<!-- table one -->\n| a | b |\n|---|\n\n", "differ in their number of cells"),
    ]:
        done, page = publish(printed)
        assert done.returncode == 1 and cause in done.stderr and page == PAGE
