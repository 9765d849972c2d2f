"""Splitting lines into cells, and telling which delimiter does it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from mpaging.traces.source import Line, tidy

Row = tuple[int, list[str]]  # the number of its first line, and its cells

BLANKS = " "  # any run of spaces and tabs
UNSPLIT = "\x1f"  # found in no text, so that each line is one cell

# Loosely a number, as no column's name is: 12, 0x1f, 7fff0, 1.5E+00, 2024-01-31 12:00.
NUMBER = re.compile(r"(?=\D*\d)([-+.,:/'’\s\dTZeE]+|(0[xX])?[0-9a-fA-F]+)")


def split(lines: Iterable[Line], delimiter: str) -> Iterator[Row]:
    """Yield the rows. A quoted cell may hold delimiters and line breaks."""
    lines = iter(lines)
    dialect = csv.reader([], delimiter=delimiter, skipinitialspace=True).dialect
    for number, line in lines:
        if '"' not in line:
            yield number, line.split(None if delimiter == BLANKS else delimiter)
            continue
        if delimiter == BLANKS:
            line = " ".join(line.split())
        if line.count('"') % 2 == 0:
            yield number, next(csv.reader([line], dialect))
            continue
        # An open quote would swallow the rest of the file, unless the reader is strict.
        source = chain([line + "\n"], (more + "\n" for _, more in lines))
        reader = csv.reader(source, dialect, strict=True)
        try:
            yield number, next(reader)
        except csv.Error as error:
            raise ValueError(f"line {number}: a quotation mark is never closed.") from error


def width(cells: Sequence[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


def later_half(rows: Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
    """The rows to judge a layout by, since they are clear of its titles."""
    return rows[len(rows) // 2 :]


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The commonest width in the later half of the rows."""
    return Counter(map(width, reversed(later_half(rows)))).most_common(1)[0][0]


def find_delimiter(sample: Sequence[Line]) -> str:
    """Return the delimiter of the sample's later half.

    Where two would do, as with decimal commas between semicolons, the one that cuts out more
    numbers wins. Blanks come last, since names and dates contain them.
    """

    def attempt(delimiter: str) -> list[list[str]]:
        lines = [" ".join(line.split()) if delimiter == BLANKS else line for _, line in sample]
        rows = [next(csv.reader([x], delimiter=delimiter, skipinitialspace=True)) for x in lines]
        return [[tidy(cell) for cell in row] for row in rows]

    def share_split(delimiter: str) -> float:
        return sum(len(row) > 1 for row in later[delimiter]) / len(later[delimiter])

    def is_even(delimiter: str) -> bool:
        return len({len(row) for row in later[delimiter]}) == 1

    def merit(delimiter: str) -> tuple[int, int]:
        rows = tables[delimiter]
        numbers = sum(bool(NUMBER.fullmatch(cell)) for row in later[delimiter] for cell in row)
        return numbers, sum(len(row) == len(rows[-1]) for row in rows)

    tables = {delimiter: attempt(delimiter) for delimiter in "\t;|," + BLANKS}
    later = {delimiter: later_half(rows) for delimiter, rows in tables.items()}
    best = max((d for d in "\t;|," if share_split(d) > 0.5), key=merit, default=None)
    if best == "\t" and not is_even("\t") and is_even(BLANKS):
        return BLANKS  # tabs that only line the columns up
    return best or (BLANKS if share_split(BLANKS) > 0.9 else UNSPLIT)
