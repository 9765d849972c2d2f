"""From the cells of one column to pages: all numbers, or all names."""

import re
from array import array
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from mpaging.traces.reading import Line, option, quote
from mpaging.traces.source import CONTROL, tidy

HEX = re.compile(r"(0[xX])?[0-9a-fA-F]+")
# 12.0 and 1.2E+01 are 12. But 12.000 may be twelve thousand, and 1e5 may be hexadecimal.
REAL = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)-?\d{1,30}(\.\d*([eE][-+]?\d\d?)?|[eE][-+]\d\d?|,0)")
WHOLE = re.compile(r"[-+]?\d{1,100}|(0[xX][0-9a-fA-F]+)|([1-9]\d{0,2}(?:[,'’\s]\d{3}){1,9})")
NUMERIC = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?|\d+([\s,;]+\d+)+|\d+(\.\d{3}){2}")


def whole(text: str) -> int | None:
    """The whole number that `text` spells beyond doubt, if there is one."""
    if found := WHOLE.fullmatch(text):
        return int(re.sub(r"\D", "", text)) if found[2] else int(text, 16 if found[1] else 10)
    if REAL.fullmatch(text):
        value = Decimal(text.replace(",", "."))
        # Spreadsheets shorten ids of twelve digits to 1.23457E+11, and floats end at 2**53.
        rounded = abs(value) >= (10**11 if int(value.as_tuple().exponent) > 0 else 2**53)
        if value == int(value) and not rounded:
            return int(value)
    return None


def read_ids(cells: Iterable[Line], ids: str, page_size: int, unit: str = "line") -> list[Any]:
    """Return the page of each cell. Each distinct id is parsed once."""
    numbers, column = array("I"), []
    texts: dict[str, str] = {}  # one copy of each id, in order of appearance
    for number, cell in cells:
        if (text := texts.get(cell)) is None:
            text = texts.setdefault(text := tidy(cell), text)
        numbers.append(number)
        column.append(text)

    def refuse(text: str, why: str) -> ValueError:
        return ValueError(f"{unit} {numbers[column.index(text)]}: {quote(text)} {why}.")

    if "" in texts:
        raise refuse("", "is no page. Fill in the cell, or give another column (--column)")
    if garbled := next(filter(CONTROL.search, texts), None):
        raise refuse(garbled, "is not text. The file is damaged, or needs a format (--format)")
    if ids == "opaque":
        return column

    values = {} if ids == "hex" else {text: whole(text) for text in texts}
    lettered = [text for text, value in values.items() if value is None]
    if ids == "text" and lettered and all(map(HEX.fullmatch, texts)):
        # One odd cell is a slip, and a, b, c are names.
        mixed = 2 <= len(lettered) < len(texts) and not all(map(str.isalpha, lettered))
        ids = "hex" if mixed or (page_size > 1 and len(lettered) >= min(2, len(texts))) else ids
    if ids == "hex":
        values = {text: int(text, 16) if HEX.fullmatch(text) else None for text in texts}
    pages = {text: value // page_size for text, value in values.items() if value is not None}
    if len(pages) == len(texts):
        padded = (text for text in texts if text[0] == "0" and text.isdigit() and len(text) > 2)
        if ids == "text" and page_size > 1 and (odd := next(padded, None)):
            bases = f"{option('format', 'hex')} or {option('format', 'decimal')}"
            raise refuse(odd, f"could be hexadecimal or decimal. Give {bases}")
        return [pages[text] for text in column]

    odd = next(text for text in texts if text not in pages)
    remedy = "Mend it, or choose another column (--column)"
    if HEX.fullmatch(odd):
        remedy = f"Give {option('format', 'hex')} if the ids are hexadecimal"
    if page_size > 1:
        raise refuse(odd, f"is not an address, which page_size (--page-size) needs. {remedy}")
    # Among names, a number is one more name. Among numbers, a name is probably a mistake.
    numeric = {*pages, *filter(NUMERIC.fullmatch, texts)}
    if ids != "text" or sum(text in numeric for text in column) > len(column) / 2:
        names = f", or give {option('format', 'opaque')} to read every id as a name"
        raise refuse(odd, f"is not plainly a whole number. {remedy}{names * (unit == 'line')}")
    return column
