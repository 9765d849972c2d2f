"""Reading one column of a text file.

The layout is settled on the first lines. The rest of the file is then read in one pass.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise

from mpaging.traces.heading import PAGE_NAME, find_start, is_name, is_title, may_be_heading
from mpaging.traces.messages import option, quote
from mpaging.traces.rows import BLANKS, Row, find_delimiter, split, usual_width, width
from mpaging.traces.source import Line, content_lines, numbered_lines, tidy

SAMPLE = 200  # lines


def read_column(data: bytes, column: str | int | None, format: str) -> Iterator[Line]:
    """Yield the chosen cell of each request, with its line number."""
    lines = content_lines(data)
    opening = list(islice(lines, SAMPLE))
    if not opening:
        return
    delimiter = find_delimiter(opening)
    rest = split(chain(opening, lines), delimiter)
    sample = [(number, [tidy(cell) for cell in cells]) for number, cells in islice(rest, SAMPLE)]
    gaps = [below[0] > above[0] + 1 for above, below in pairwise(sample)]
    set_apart = gaps[:1] == [True] and not any(gaps[1:])
    if set_apart and len(sample[0][1]) == 1 and is_name(sample[1][1][0]):
        sample, set_apart = sample[1:], False  # a title of one word
    rows = [cells for _, cells in sample]
    start = find_start(rows, column, format)
    if start == len(rows):
        return

    # A header has a cell for every column. Between blanks it must have no more, or else some
    # name is two words and the rest don't line up.
    first, columns = sample[start][0], usual_width(rows[start:])
    headers = [
        cells
        for cells in last_comment(data, first, delimiter) + rows[:start]
        if len(cells) == columns or (len(cells) > columns and delimiter != BLANKS)
    ]
    index = find_column(column, headers, sample[start:])
    headed = start > 0 and not is_title(rows[start - 1], columns)
    sure = headed or format == "opaque"
    if not sure and may_be_heading(rows[start:], index, format, set_apart and start == 0):
        raise ValueError(
            f"line {first}: {quote(' '.join(rows[start]))} could be a heading or a request. If it "
            "is a heading, put # in front or give column (--column) by name; if not, give "
            f"{option('format', 'opaque')}."
        )

    most = len(rows[start - 1]) if headed and delimiter != BLANKS else None
    # Files joined end to end repeat their header.
    repeats = [cells for cells in rows[:start] if columns > 1 or is_name(cells[0])]
    for number, cells in chain(sample[start:], rest):
        if cells in repeats:
            continue
        if len(cells) <= index:
            raise ValueError(
                f"line {number}: {quote(delimiter.join(cells))} has no column {index}, counting "
                "from 0. Mend the line, or give another column (--column)."
            )
        if most and len(cells) > most and width(cells) > most:
            raise ValueError(
                f"line {number} has more cells than the header. "
                f"Put quotation marks round any cell that contains {delimiter!r}."
            )
        yield number, cells[index]


def last_comment(data: bytes, before: int, delimiter: str) -> list[list[str]]:
    """The cells of the last comment above a line, if any. NumPy writes its header as one."""
    comments = [
        (number, line.lstrip("# ").replace('"', ""))
        for number, line in islice(numbered_lines(data), before - 1)
        if line.startswith("#")
    ]
    return [[tidy(cell) for cell in cells] for _, cells in split(comments[-1:], delimiter)]


def find_column(column: str | int | None, headers: list[list[str]], body: Sequence[Row]) -> int:
    """Return the index of the column that was asked for, or of the only one that makes sense."""
    if isinstance(column, int):
        return column
    number, first = body[0]
    if column is not None:
        for spell in (str, str.casefold):
            for header in reversed(headers):
                found = [index for index, name in enumerate(header) if spell(name) == spell(column)]
                if len(found) == 1:
                    return found[0]
        seen = f"is {quote(' | '.join(headers[-1]))}" if headers else "is missing or doesn't fit"
        raise ValueError(
            f"no single column is called {quote(column)}; the header above line {number} {seen}. "
            "Give column (--column) as a name in the header, or as an index from 0."
        )

    for header in reversed(headers):
        found = [index for index, name in enumerate(header) if PAGE_NAME.fullmatch(name)]
        if len(found) == 1:
            cells = [row[found[0]] for _, row in body if found[0] < len(row)]
            # An "id" that never repeats may only number the rows.
            if header[found[0]].lower() != "id" or len(set(cells)) < len(cells):
                return found[0]
    filled = {index for _, cells in body for index, cell in enumerate(cells) if cell}
    if len(filled) == 1:
        return filled.pop()
    names = f", under {quote(' | '.join(headers[-1]))}" if headers else ""
    raise ValueError(
        f"line {number} has several columns: {quote(' | '.join(first))}{names}. Say which holds "
        f"the page, by name or by index from 0, as in {option('column', 1)}; or give "
        f"{option('format', 'lines')} if each whole line is one id."
    )
