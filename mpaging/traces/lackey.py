"""The output of ``valgrind --tool=lackey --trace-mem=yes``."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from mpaging.traces.messages import quote
from mpaging.traces.source import Line, content_lines

# An instruction fetch, a load, a store or a modification; then the address and the size. The
# program's own output shares the stream, and may leave a few characters in front.
ACCESS = re.compile(r"(?:^\s*|(?=I  )| (?=[LSM] ))([ILSM])\s+(?:0x)?([0-9a-fA-F]+),\s*\d+\s*$")
CUT_SHORT = re.compile(r"[ILSM]\s+[0-9a-f]+,?")
BANNER = re.compile(r"==\d+== Lackey")


def is_lackey(data: bytes) -> bool:
    """Whether the file opens with lackey's banner, or mostly with its records."""
    start = [line for _, line in islice(content_lines(data), 50)]
    return (
        any(map(BANNER.match, start)) or sum(map(bool, map(ACCESS.match, start))) > len(start) / 2
    )


def read_lackey(lines: Iterable[Line], instructions: bool) -> Iterator[int]:
    """Yield the address of each access, passing over whatever else was printed."""
    for number, line in lines:
        if access := ACCESS.match(line) or ACCESS.search(line):
            if instructions or access[1] != "I":
                yield int(access[2], 16)
        elif CUT_SHORT.fullmatch(line):
            raise ValueError(f"line {number}: the record {quote(line)} is cut short. Delete it.")
