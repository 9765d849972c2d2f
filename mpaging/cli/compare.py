"""Fit a Markov chain to the start of a trace. Then run each policy on the rest, from an empty
cache, and print how often it missed."""

import argparse
import json
import os
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path

from mpaging.errors import whole_number
from mpaging.learning.estimators import FITTED_PAGES, fit
from mpaging.pages import Page
from mpaging.policies.base import Policy
from mpaging.policies.classical import FIFO, LFU, LRU, Belady, Clock
from mpaging.policies.hedge import Hedge
from mpaging.policies.randomized import Marker
from mpaging.predictive.rules import Dominating
from mpaging.simulation import Run, simulate
from mpaging.traces.bundled import RECORDED_TRACES, recorded_trace
from mpaging.traces.read import FORMATS, read_trace

SUMMARY = "compare learned and classical policies on a trace"

UNTRAINED = {"lru": LRU, "fifo": FIFO, "clock": Clock, "lfu": LFU, "marker": Marker}
POLICIES = (*UNTRAINED, "dominating", "hedge", "belady")
SIZES = (4, 8, 12, 16, 24, 32)
DEFAULT_TRACE = "sqlite"

#: The misses at each cache size, by policy.
Results = dict[int, dict[str, int]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options. docs/command-line.md describes them."""
    add = parser.add_argument
    add("trace", nargs="?", metavar="TRACE", help="a trace file (default: a recorded trace)")
    add("-k", nargs="+", action="extend", help="cache sizes (default: a few from 4 to 32)")
    add("--column", help="the column that holds the page: a name, or an index from 0")
    add("--page-size", type=int, metavar="BYTES", help="read ids as addresses, in pages this big")
    add("--format", help=f"one of {', '.join(FORMATS)} (default: found from the file)")
    add("--recorded", choices=list(RECORDED_TRACES), help="a trace that comes with the package")
    add(
        "--train",
        default="0.5",
        metavar="SHARE",
        help="how much to learn from: a fraction, or a number of requests (default: 0.5)",
    )
    add(
        "--max-pages",
        type=int,
        default=FITTED_PAGES,
        metavar="N",
        help="states in the chain; rarer pages are pooled (default: %(default)s)",
    )
    add(
        "--policies",
        nargs="+",
        choices=POLICIES,
        type=str.lower,
        default=POLICIES,
        metavar="NAME",
        help=f"any of {', '.join(POLICIES)} (default: all)",
    )
    add("--seed", type=int, default=0, help="for the policies' coins (default: 0)")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", metavar="FILE", help="draw miss-ratio curves in a .png, .svg or .pdf file")


def run(arguments: argparse.Namespace) -> None:
    """Check everything that can be checked, and only then start the long work."""
    sizes = _sizes(arguments)
    seed = whole_number(arguments.seed, "--seed", 0)
    max_pages = whole_number(arguments.max_pages, "--max-pages", 2)
    picture = None if arguments.plot is None else _picture(arguments.plot)
    name, requests = _requests(arguments)
    cut = _training_length(arguments.train, len(requests))
    train, test = requests[:cut], requests[cut:]
    distinct = len(set(requests))
    sizes = sizes or [k for k in SIZES if k < distinct] or [max(distinct - 1, 1)]
    names = list(dict.fromkeys(arguments.policies))

    learned = None
    if {"dominating", "hedge"} & set(names):
        learned = Dominating(fit(train, max_pages=max_pages), "equilibrium")
    results: Results = {}
    for done, k in enumerate(sizes, 1):
        if not os.environ.get("MPAGING_QUIET"):
            print(f"Simulating k = {k} ({done} of {len(sizes)})", file=sys.stderr, flush=True)
        results[k] = _misses(names, learned, test, k, seed)

    seen = set(train)
    facts = {
        "requests": len(requests),
        "pages": distinct,
        "train": len(train),
        "test": len(test),
        "unseen_requests": sum(page not in seen for page in test),
        "pooled_pages": len(seen) - max_pages + 1 if len(seen) > max_pages else 0,
    }
    if arguments.json:
        rows = [
            {"policy": policy, "k": k, "misses": misses, "miss_ratio": misses / len(test)}
            for k, row in results.items()
            for policy, misses in row.items()
        ]
        print(json.dumps({"trace": name, **facts, "seed": seed, "results": rows}, indent=2))
    else:
        print(*_heading(name, facts, learned is not None), "", *_table(results), sep="\n")
    if picture is not None:
        from mpaging.cli.curves import save_curves  # matplotlib is slow to import

        save_curves(picture, name, results, len(test))


class _Replay(Policy):
    """The evictions of a finished run, so that Hedge need not solve for them all again."""

    def __init__(self, finished: Run) -> None:
        self._evictions = finished.evictions

    def start(self, cache: Sequence[Page], k: int) -> int:
        return 0

    def victim(self, memory: int, cache: Sequence[Page], request: Page) -> Page:
        return self._evictions[memory]

    def update(self, memory: int, request: Page, victim: Page | None) -> int:
        return memory + 1

    def __repr__(self) -> str:
        return "dominating"


def _misses(
    names: list[str], learned: Policy | None, test: Sequence[Page], k: int, seed: int
) -> dict[str, int]:
    serve = partial(simulate, requests=test, k=k, seed=seed)
    policies: dict[str, Policy] = {name: make() for name, make in UNTRAINED.items()}
    policies["belady"] = Belady()
    if learned is not None:
        policies["dominating"] = _Replay(serve(learned))
        policies["hedge"] = Hedge(policies["dominating"], LRU())
    return {name: serve(policies[name]).misses for name in names}


def _sizes(arguments: argparse.Namespace) -> list[int]:
    words = list(arguments.k or ())
    # In `compare -k 4 8 trace.txt`, -k swallows the file's name.
    if arguments.trace is None and len(words) > 1 and os.path.exists(words[-1]):
        arguments.trace = None if words[-1].isdecimal() else words.pop()
    for word in words:
        if not (word.isdecimal() and int(word) > 0):
            raise ValueError(
                f"-k takes whole numbers of at least 1, as in `TRACE -k 8 16`; not {word!r}."
            )
    return list(dict.fromkeys(map(int, words)))


def _picture(name: str) -> Path:
    path = Path(os.path.expanduser(name))
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError(f"--plot needs a name that ends in .png, .svg or .pdf, not {name!r}.")
    if path.is_dir() or not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise ValueError(f"--plot cannot write {name!r}. Name a file in a folder that exists.")
    return path


def _requests(arguments: argparse.Namespace) -> tuple[str, Sequence[Page]]:
    if arguments.trace is None:
        if (arguments.column, arguments.page_size, arguments.format) != (None, None, None):
            raise ValueError("--column, --page-size and --format describe a file. Name a TRACE.")
        name = arguments.recorded or DEFAULT_TRACE
        return f"{name} (recorded)", recorded_trace(name)
    if arguments.recorded:
        raise ValueError("Give a TRACE or --recorded, not both.")
    page_size = 1 if arguments.page_size is None else arguments.page_size
    requests = read_trace(arguments.trace, arguments.column, page_size, arguments.format)
    return Path(arguments.trace).name, requests


def _training_length(word: str, total: int) -> int:
    try:
        # Exact, so that 0.29 of 100 is 29. The float comes first to catch absurd exponents.
        share = Fraction(str(float(word)))
    except ValueError:
        share = Fraction(0)
    if not (0 < share < 1 or (share > 1 and share.denominator == 1)):
        raise ValueError(
            "--train takes a fraction between 0 and 1, such as 0.7, or a number of requests "
            f"from 2 up; not {word!r}."
        )
    cut = int(share * total if share < 1 else share)
    if not 0 < cut < total:
        raise ValueError(
            f"--train {word} leaves nothing to {'test on' if cut else 'learn from'}: the length "
            f"of the trace is {total:,}. Change --train, or use a longer trace."
        )
    return cut


def _heading(name: str, facts: dict[str, int], learned: bool) -> Iterator[str]:
    shown = name if name.isprintable() else ascii(name)
    yield f"{shown}: {facts['requests']:,} requests to {facts['pages']:,} pages."
    if learned:
        pooled = facts["pooled_pages"]
        note = f", with the {pooled:,} rarest pages pooled" if pooled else ""
        yield f"The chain is fitted to the first {facts['train']:,}{note}."
        yield f"Later requests to pages absent from those: {facts['unseen_requests']:,}."
    yield f"Misses in the last {facts['test']:,} requests, from an empty cache:"


def _table(results: Results) -> Iterator[str]:
    rows = [["k", *next(iter(results.values()))]]
    rows += [[str(k), *(f"{count:,}" for count in row.values())] for k, row in results.items()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True))
