"""Rows that stand for several requests: one page many times, or a run of blocks."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import Any

from mpaging.traces.ids import read_ids, whole
from mpaging.traces.reading import Line, Reading, Row, quote
from mpaging.traces.source import check_count, tidy


def read_runs(rows: Iterable[Row], roles: dict[int, str], reading: Reading) -> list[Any]:
    """The requests are counted before any is made, so a wild length costs no memory."""
    at = {role: index for index, role in roles.items()}
    field, parse, same = at.get("length", at.get("count", 0)), cache(whole), cache(tuple)
    disks = [index for index, role in roles.items() if role == "volume"]
    amounts: list[int] = []
    volumes: list[tuple[Any, ...]] = []

    def cells() -> Iterator[Line]:
        for number, row in rows:
            if (amount := parse(tidy(row[field]))) is None or amount < 0:
                raise ValueError(f"line {number}: {quote(row[field])} is no length or count.")
            if amount == 0:
                reading.drop(number, " ".join(row), "has a length or a count of zero")
                continue
            amounts.append(amount)
            volumes.append(same(tuple(tidy(row[index]).lower() for index in disks)))
            yield number, row[at["page"]]

    if "count" in at:
        pages = read_ids(cells(), reading.spec.ids, reading.page_size)
        check_count(sum(amounts), "requests, with its counts")
        return [page for page, count in zip(pages, amounts, strict=True) for _ in range(count)]
    size = reading.page_size = 512 if reading.page_size == 1 else reading.page_size
    step, stride = reading.spec.units
    if size % step:
        raise ValueError(f"page_size (--page-size) is in bytes, so give a multiple of {step}.")
    runs = [
        range(start * step // size, (start * step + amount * stride - 1) // size + 1)
        for start, amount in zip(read_ids(cells(), reading.spec.ids, 1), amounts, strict=True)
    ]
    check_count(sum(run.stop - run.start for run in runs), "requests, with its lengths")
    # A page is named by its volume only so far as volumes differ.
    kept = [at for at, names in enumerate(zip(*set(volumes), strict=True)) if len(set(names)) > 1]
    if not kept:
        return list(chain.from_iterable(runs))
    names = {v: [int(v[at]) if v[at].isdecimal() else v[at] for at in kept] for v in set(volumes)}
    return [(*names[v], page) for v, run in zip(volumes, runs, strict=True) for page in run]
