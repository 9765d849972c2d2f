"""Telling the titles, column names and units at the top of a table from its first request."""

import re
from collections import Counter
from collections.abc import Sequence

from mpaging.traces.ids import HEX
from mpaging.traces.rows import NUMBER, later_half, usual_width, width

Table = Sequence[Sequence[str]]

PAGE_NAME = re.compile(
    r"(page|block|obj|object|item|key|url|uri|path|file|lba|lbn|vpn|offset|sector"
    r"|(v|virtual|mem|memory)?[ _]?addr(ess)?)s?[ _-]?(id|no|number|name)?|ids?",
    re.IGNORECASE,
)
OTHER_NAME = re.compile(
    r"(request|name|value|trace|op|operation)s?|[a-z]+[ _-](id|key|name|url|path)", re.IGNORECASE
)
MISSING = re.compile(r"|n/?a|nan|null|none|-?inf(inity)?|#[A-Z/0]+[!?]?", re.IGNORECASE)


def is_name(cell: str) -> bool:
    """Whether columns are often called this."""
    return bool(PAGE_NAME.fullmatch(cell) or OTHER_NAME.fullmatch(cell))


def is_title(row: Sequence[str], columns: int) -> bool:
    """Whether the row has the wrong shape for a table of so many columns."""
    return width(row) != columns or (columns == 1 and " " in row[0] and not is_name(row[0]))


class Numbers:
    """The columns of a table that hold mostly numbers, and how well a row fits them."""

    def __init__(self, rows: Table, format: str) -> None:
        self.columns: dict[int, bool] = {}  # index: whether ff counts as a number there
        for index in range(usual_width(rows)):
            cells = [row[index] if index < len(row) else "" for row in later_half(rows)]
            lettered = any(
                re.fullmatch(r"(?=.*\d)\d*[a-f][0-9a-f]*", cell.lower()) for cell in cells
            )
            hexadecimal = lettered or format == "hex"
            found = [self.is_number(cell, hexadecimal) for cell in cells]
            # Beside g7, the ids a1 and b2 are names.
            if all(found) if lettered else sum(found) > len(found) / 2:
                self.columns[index] = hexadecimal

    @staticmethod
    def is_number(cell: str, hexadecimal: bool) -> bool:
        return bool(NUMBER.fullmatch(cell) or (hexadecimal and HEX.fullmatch(cell)))

    def fit(self, row: Sequence[str]) -> tuple[int, int]:
        """Count the numbers and the words that the row has in these columns. n/a is a number."""
        fits = [
            self.is_number(cell, self.columns[index]) or bool(MISSING.fullmatch(cell))
            for index, cell in enumerate(row)
            if cell and index in self.columns
        ]
        return sum(fits), len(fits) - sum(fits)


def find_start(rows: Table, column: str | int | None, format: str) -> int:
    """Return how many rows stand above the first request."""
    columns = usual_width(rows)
    numbers = Numbers(rows, format)
    if format == "opaque" and isinstance(index := 0 if columns == 1 else column, int):
        numbers.columns.pop(index, None)
    if rows[0] == ["", *map(str, range(columns - 1))]:  # pandas, when the columns have no names
        return 1
    if numbers.columns:
        return start_among_numbers(rows, numbers, column)

    # With no numbers to go by, a title is told by its shape and a header by its words.
    if isinstance(column, str):
        return next((at + 1 for at, row in enumerate(rows) if has_name(row, column)), 0)
    top = next((at for at, row in enumerate(rows) if not is_title(row, columns)), 0)
    names = {(index, cell) for index, cell in enumerate(rows[top]) if is_name(cell)}
    if names and not any(names.intersection(enumerate(row)) for row in rows[top + 1 :]):
        return top + 1
    return 0 if any(is_title(row, columns) for row in rows[top:]) else top


def start_among_numbers(rows: Table, numbers: Numbers, column: str | int | None) -> int:
    """Find the first row with numbers and no words. Damaged requests may stand just above it.

    Those must not pass for titles, or they would be lost without a word.
    """
    columns = usual_width(rows)
    fits = [numbers.fit(row) for row in rows]
    start = next((at for at, (found, words) in enumerate(fits) if found and not words), len(rows))
    for at in reversed(range(start)):
        if has_name(rows[at], column) and (columns == 1 or not is_title(rows[at], columns)):
            below = at + 1
            units = below < start and fits[below][1] > 0 and is_units(rows[below], rows[start:])
            return below + units
    openers = {row[0] for row in rows[start:]}
    while start > 0 and fits[start - 1][0] and not is_title(row := rows[start - 1], columns):
        worded = isinstance(column, int) and column < len(row) and row[column].isalpha()
        if worded and column in numbers.columns and row[0].isalpha() and row[0] not in openers:
            break  # "gcc trace 2024" has the right shape only by chance
        start -= 1
    if columns == 1:  # one word may be a header, but several are ids
        words = [at for at in range(start) if not is_title(rows[at], columns)]
        return words[1] if len(words) > 1 else start
    return start


def is_units(row: Sequence[str], requests: Table) -> bool:
    """A row of units has no digit, and no cell in common with a request."""
    cells = {(index, cell) for index, cell in enumerate(row) if cell}
    shared = any(cells.intersection(enumerate(request)) for request in requests)
    return not shared and not re.search(r"\d", "".join(row))


def has_name(row: Sequence[str], column: str | int | None) -> bool:
    """Whether the row has the name asked for or, if there is none, a usual name for pages."""
    if isinstance(column, str):
        return column.casefold() in [cell.casefold() for cell in row]
    return any(map(PAGE_NAME.fullmatch, row))


def may_be_heading(rows: Table, index: int, format: str, set_apart: bool) -> bool:
    """Whether the first row, though taken for a request, is too unlike the rest to be sure.

    It is `set_apart` if a gap follows it and no other row.
    """
    first, rest = rows[0], [row for row in rows[1:] if len(row) >= len(rows[0])]
    if not rest or index >= len(first):
        return False
    numbers = Numbers(rest, format)
    if numbers.columns:
        in_hex = all(row[index].startswith("0x") for row in rest)
        unprefixed = in_hex and len(rest) >= 8 and first[index].isdigit() and first[index] != "0"
        return len(first) > 1 and (unprefixed or numbers.fit(first)[1] > 0)
    if set_apart and first not in rest:
        return True
    if len(rest) < 8 or not all(re.fullmatch(r"\D+", cell) for cell in first):
        return False
    if not re.search(r"[/.]", first[index]) and all(re.search(r"[\d/]", r[index]) for r in rest):
        return True
    tallies = [Counter(row[at] for row in rest) for at in range(len(first))]
    unseen = all(cell not in tally for cell, tally in zip(first, tallies, strict=True))
    return len(first) > 1 and unseen and any(min(tally.values()) > 1 for tally in tallies)
