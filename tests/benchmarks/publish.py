"""publish.py PAGE: puts each table that comes on standard input into the page, as it comes.

A table follows a line `<!-- table NAME -->` and ends with an empty line, in both. One that the
input breaks off is left as it was.
"""

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

MARKER = re.compile(r"<!-- table (\S+) -->\n")


def whole_tables(lines: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
    """Each table's marker and rows. Every line is passed on to standard output."""
    marker = ""
    rows: list[str] = []
    for line in lines:
        print(line, end="", flush=True)
        if MARKER.fullmatch(line):
            marker, rows = line, []
        elif line.startswith("|"):
            rows.append(re.sub(" +", " ", line))
        else:
            if marker and line == "\n":
                yield marker, rows
            marker = ""


def publish(page: Path, marker: str, rows: list[str]) -> None:
    text = page.read_text()
    if text.count(marker) != 1:
        sys.exit(f"error: {page} must have the line {marker.strip()} once, above its table")
    if len({row.count("|") for row in rows}) != 1:
        sys.exit(f"error: the rows under {marker.strip()} differ in their number of cells")
    before, _, after = text.partition(marker)
    rewritten = page.with_suffix(".new")
    rewritten.write_text(before + marker + "".join(rows) + re.sub(r"\A(\|.*\n?)*", "", after))
    rewritten.replace(page)


if __name__ == "__main__":
    for table in whole_tables(sys.stdin):
        publish(Path(sys.argv[1]), *table)
