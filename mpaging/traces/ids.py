"""From the cells of one column to pages: all numbers, or all names."""

import re
from array import array
from collections.abc import Iterable, Mapping
from decimal import Decimal

from mpaging.traces.messages import BINARY_FORMATS, option, quote
from mpaging.traces.source import CONTROL, Line, tidy

PLAIN = re.compile(r"[-+]?\d{1,100}")
PADDED = re.compile(r"0\d{2,}")
PREFIXED = re.compile(r"0[xX][0-9a-fA-F]+")
HEX = re.compile(r"(0[xX])?[0-9a-fA-F]+")
GROUPED = re.compile(r"[1-9]\d{0,2}([,'’\s]\d{3}){1,9}")
# 12.0 and 1.2E+01 are 12. But 12.000 may be twelve thousand, and 1e5 may be hexadecimal.
REAL = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)-?\d{1,30}(\.\d*([eE][-+]?\d\d?)?|[eE][-+]\d\d?|,0)")
NUMERIC = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?|\d+([\s,;]+\d+)+|\d+(\.\d{3}){2}")

AS_NAMES = f"give {option('format', 'opaque')} to read every id as a name"


def whole(text: str) -> int | None:
    """The whole number that `text` spells beyond doubt, if there is one."""
    if PLAIN.fullmatch(text):
        return int(text)
    if PREFIXED.fullmatch(text):
        return int(text, 16)
    if GROUPED.fullmatch(text):
        return int(re.sub(r"\D", "", text))
    if REAL.fullmatch(text):
        value = Decimal(text.replace(",", "."))
        # Spreadsheets shorten ids of twelve digits to 1.23457E+11, and floats end at 2**53.
        rounded = abs(value) >= (10**11 if int(value.as_tuple().exponent) > 0 else 2**53)
        if value == int(value) and not rounded:
            return int(value)
    return None


def is_bare_hex(values: Mapping[str, int | None], addresses: bool) -> bool:
    """Whether ids with no 0x are hexadecimal. One odd cell is a slip, and a, b, c are names."""
    lettered = [text for text, value in values.items() if value is None]
    if not lettered or not all(map(HEX.fullmatch, values)):
        return False
    if addresses:
        return len(lettered) >= min(2, len(values))
    return 2 <= len(lettered) < len(values) and not all(map(str.isalpha, lettered))


def read_ids(cells: Iterable[Line], page_size: int, format: str) -> list[int] | list[str]:
    """Return the page of each cell. Each distinct id is parsed once."""
    numbers, column = array("l"), []
    texts: dict[str, str] = {}  # one copy of each id, in order of appearance
    for number, cell in cells:
        text = tidy(cell)
        numbers.append(number)
        column.append(texts.setdefault(text, text))

    def refuse(text: str, why: str) -> ValueError:
        return ValueError(f"line {numbers[column.index(text)]}: {quote(text)} {why}.")

    if "" in texts:
        raise refuse("", "is no page. Fill in the cell, or give another column (--column)")
    if garbled := next(filter(CONTROL.search, texts), None):
        raise refuse(garbled, f"is not text. For a binary trace, give {BINARY_FORMATS}")
    if format in ("opaque", "lines"):
        return column

    values = {text: whole(text) for text in texts}
    if format == "hex" or (format == "text" and is_bare_hex(values, addresses=page_size > 1)):
        values = {text: int(text, 16) if HEX.fullmatch(text) else None for text in texts}
    elif format == "text" and page_size > 1 and None not in values.values():
        padded = next(filter(PADDED.fullmatch, texts), None)
        if padded:
            bases = f"{option('format', 'hex')} or {option('format', 'decimal')}"
            raise refuse(padded, f"could be hexadecimal or decimal. Give {bases}")
    pages = {text: value // page_size for text, value in values.items() if value is not None}
    if len(pages) == len(texts):
        return [pages[text] for text in column]

    odd = next(text for text in texts if text not in pages)
    remedy = "Mend the line, or choose another column (--column)"
    if HEX.fullmatch(odd):
        remedy = f"Give {option('format', 'hex')} if the ids are hexadecimal"
    if page_size > 1:
        raise refuse(odd, f"is not an address, which page_size (--page-size) needs. {remedy}")
    # Among names, a number is one more name. Among numbers, a name is probably a mistake.
    numeric = {*pages, *filter(NUMERIC.fullmatch, texts)}
    if format != "text" or sum(text in numeric for text in column) > len(column) / 2:
        raise refuse(odd, f"is not plainly a whole number. {remedy}, or {AS_NAMES}")
    return column
