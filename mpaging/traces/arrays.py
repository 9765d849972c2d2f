"""Files that hold values and not lines: JSON and NumPy's arrays."""

import io
import json
import re
from typing import Any

import numpy as np

from mpaging.traces.heading import find_column
from mpaging.traces.ids import read_ids
from mpaging.traces.reading import Reading, quote
from mpaging.traces.source import check_count, decode


def read_json(data: bytes, reading: Reading) -> list[Any]:
    """A list of ids or of rows, an object of such lists, or one row on each line."""
    check_count(max(data.count(b","), data.count(b"\n")), "values")
    text = decode(data).read().lstrip("\ufeff")
    if re.match(r"\s*+(\{.*\}|\[.*\]|[^[{].*)[ \t]*\n\s*+\S", text):
        text = "[" + re.sub(r"\n\s*", ",\n", text.strip()) + "]"
    try:
        values = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON ({error}).") from None
    if isinstance(values, dict):
        lists = {name: value for name, value in values.items() if isinstance(value, list)}
        values = (
            next(iter(lists.values()), None) if len(lists) < 2 else lists[choose(lists, reading)]
        )
    if not isinstance(values, list):
        raise ValueError(
            "this JSON holds no list of requests. Save them as one, such as [7, 0, 1]."
        )
    if values and all(isinstance(row, dict | list) for row in values):
        rows = [row if isinstance(row, dict) else dict(enumerate(row)) for row in values]
        key = choose({key: [row.get(key) for row in rows[:200]] for key in rows[0]}, reading)
        values = [row.get(key) for row in rows]
    return as_ids(values, reading)


def read_npy(data: bytes, reading: Reading) -> list[Any]:
    """One array. Its header is checked against the file before any memory is set aside."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        is_old = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0
        shape, is_fortran, kind = read_header(file)
        array = np.frombuffer(data, kind, offset=file.tell())
        array = np.atleast_1d(array.reshape(shape, order="F" if is_fortran else "C").squeeze())
    except Exception:  # the header is parsed as Python, which fails in many ways
        raise ValueError("it is not one whole NumPy array of numbers or strings.") from None
    check_count(array.size, "values")
    if kind.names or array.ndim > 1:
        columns = (
            {k: array[k] for k in kind.names} if kind.names else dict(enumerate(array.T[:200]))
        )
        array = columns[choose(columns, reading)]
    return as_ids((array.astype(str) if array.dtype.kind == "S" else array).tolist(), reading)


def choose(columns: dict[Any, Any], reading: Reading) -> Any:
    """The key of the column that holds the pages."""
    keys = list(columns)
    body = [[*map(str, row)] for row in zip(*(c[:200] for c in columns.values()), strict=False)]
    index = find_column(reading.column, [[*map(str, keys)]], body, "item 1")
    if index >= len(keys):
        raise ValueError(f"it has no column {index}, counting from 0.")
    reading.column = keys[index]
    return keys[index]


def as_ids(values: list[Any], reading: Reading) -> list[Any]:
    """Strings stay names, unless they stand among numbers or there is a page size."""
    kinds = set(map(type, values))
    if kinds <= {int}:
        return [value // reading.page_size for value in values]
    for number, value in enumerate(values, 1):
        if type(value) not in (int, float, str) or value != value:
            raise ValueError(f"item {number}: {quote(repr(value))} is missing, or is no page.")
    ids = "opaque" if kinds == {str} and reading.page_size == 1 else "text"
    return read_ids(enumerate(map(str, values), 1), ids, reading.page_size, "item")
