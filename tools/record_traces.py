"""Record the bundled traces: ``python tools/record_traces.py FOLDER [NAME ...]``.

It needs Linux, valgrind, and the programs below. Another build of a program or of the C library
gives another trace, in which the change of phase may fall elsewhere.
"""

import argparse
import gzip
import random
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from mpaging.traces.bundled import RECORDED_TRACES
from mpaging.traces.layouts import LACKEY

LENGTH = 40_000
SEED = 1
JOIN = """
create table a(x, y); create table b(x, y);
with recursive c(i) as (select 1 union all select i + 1 from c where i < 150)
insert into a select i, zeroblob(900) from c;
insert into b select * from a;
select count(*) from a, b where a.x < b.x;
"""
COUNT = "{ seen[$1]++ } END { for (word in seen) print word, seen[word] }"


class Recipe(NamedTuple):
    """A command, and the part of its run to keep."""

    command: list[str]
    words: int  # in the file called "in"
    kinds: str  # of access: I for code; L, S and M for data
    skip: int  # requests, to get past start-up and into the part of interest


RECIPES = {
    "sqlite": Recipe(["sqlite3", ":memory:", JOIN], 0, "I", 450_000),
    "gzip": Recipe(["gzip", "-c", "in"], 12_000, "LSM", 800_000),
    "awk": Recipe(["mawk", COUNT, "in"], 3_000, "LSM", 200_000),
    "bzip2": Recipe(["bzip2", "-1", "-c", "in"], 1_500, "LSM", 120_000),
}


def text_of(words: int) -> str:
    """Made-up words, one a line, whose frequencies follow Zipf's law as a language's do."""
    rng = random.Random(SEED)
    vocabulary = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(2, 9))) for _ in range(2000)]
    weights = [1 / rank for rank in range(1, len(vocabulary) + 1)]
    return "".join(word + "\n" for word in rng.choices(vocabulary, weights, k=words))


def excerpt(log: Iterable[str], kinds: str, page_size: int, skip: int, length: int) -> list[int]:
    """Cut requests out of lackey's log, and number their pages from 0 in order of address."""
    accesses = filter(None, map(re.compile(LACKEY).match, log))
    touched = (int(access[2], 16) // page_size for access in accesses if access[1] in kinds)
    # Asking again for the page just used is a hit under every policy, so a run counts once.
    pages = [page for page, _ in islice(groupby(touched), skip, skip + length)]
    if len(pages) < length:
        raise ValueError(f"The program made fewer than {skip + length:,} requests. Skip fewer.")
    number = {page: rank for rank, page in enumerate(sorted(set(pages)))}
    return [number[page] for page in pages]


def record(name: str) -> list[int]:
    """Run one recipe under lackey, for as long as is needed."""
    command, words, kinds, skip = RECIPES[name]
    valgrind, program = shutil.which("valgrind"), shutil.which(command[0])
    if valgrind is None or program is None:
        raise ValueError(f"Install valgrind and {command[0]} to record {name}.")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(text_of(words))
        with subprocess.Popen(
            [valgrind, "--tool=lackey", "--trace-mem=yes", program, *command[1:]],
            cwd=folder,
            env={"LC_ALL": "C"},  # the environment lies on the stack, and would move it
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            assert process.stderr is not None
            try:
                return excerpt(process.stderr, kinds, RECORDED_TRACES[name].page_size, skip, LENGTH)
            finally:
                process.kill()


def main() -> None:
    """Write NAME.txt.gz for each name, one page a line."""
    parser = argparse.ArgumentParser(description="Record the bundled traces with valgrind.")
    parser.add_argument("folder", type=Path, help="where to write them")
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(RECIPES)}; all by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(RECIPES):
        parser.error(f"there is no recipe for {', '.join(sorted(unknown))}")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or RECIPES:
        try:
            pages = record(name)
        except ValueError as error:
            parser.exit(1, f"{error}\n")
        lines = [f"# {RECORDED_TRACES[name].description}", *map(str, pages), ""]
        packed = gzip.compress("\n".join(lines).encode(), mtime=0)
        (arguments.folder / f"{name}.txt.gz").write_bytes(packed)
        print(f"{name}: {len(pages):,} requests to {len(set(pages))} pages")


if __name__ == "__main__":
    main()
