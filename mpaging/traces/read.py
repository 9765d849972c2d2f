"""Read a trace file as a list of pages."""

import os
from pathlib import Path

from mpaging.errors import whole_number
from mpaging.traces.binary import RECORDS, is_oracle_general, read_binary
from mpaging.traces.ids import read_ids
from mpaging.traces.lackey import is_lackey, read_lackey
from mpaging.traces.messages import BINARY_FORMATS, option, quote
from mpaging.traces.source import content_lines, is_binary, load, tidy
from mpaging.traces.table import read_column

TABLES = ("text", "decimal", "hex", "opaque")
FORMATS = (*TABLES, "lines", "lackey", "lackey-data", *RECORDS)
SPELLINGS = {name.lower(): name for name in FORMATS} | dict.fromkeys(("csv", "tsv", "txt"), "text")


def read_trace(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    page_size: int = 1,
    format: str | None = None,
) -> list[int] | list[str]:
    """Read the requests in a trace file, plain or compressed with gzip, xz or bzip2.

    The encoding, the delimiter and the header are worked out from the file. Titles, comments,
    blank lines and separators are passed over. Chapter 11 runs policies on the result.

    Parameters
    ----------
    path
        The file: at most 256 MiB once uncompressed, and ten million lines or records.
    column
        The column that holds the page: a name in the header, or an index from 0. It can be left
        out if there is one column, or just one with a name such as ``page`` or ``address``.
    page_size
        Ids are addresses, and the page is ``address // page_size``.
    format
        Found from the file if left out, except for ``"int32be"``.

        - ``"text"``: one id a line, or columns. ``"decimal"``, ``"hex"`` and ``"opaque"`` are
          the same, and also say how the ids are written.
        - ``"lines"``: each whole line is a name, and there is no header.
        - ``"lackey"``: valgrind's lackey. ``"lackey-data"`` leaves out instruction fetches.
        - ``"oracleGeneral"``: libCacheSim's binary records.
        - ``"int32be"``: big-endian 32-bit integers.

    Returns
    -------
    list
        One page for each request: all ints, or all strs if the ids are not numbers.

    Raises
    ------
    ValueError
        If the file is missing, damaged, too large or ambiguous. The message names the line,
        and the option that would settle it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trace.csv")
    ...     _ = path.write_text("op;where\\nload;0x1008\\nstore;0x2ff0\\nload;0x1010\\n")
    ...     read_trace(path, column="where", page_size=4096)
    [1, 2, 1]
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, not a {type(path).__name__}.")
    page_size = whole_number(page_size, "page_size (--page-size)", 1)
    if isinstance(column, str):
        column = int(column) if column.strip().isdecimal() else tidy(column)
    elif column is not None:
        column = whole_number(column, "column (--column), unless it is a name,", 0)
    if format is not None:
        if str(format).lower() not in SPELLINGS:
            raise ValueError(f"format (--format) is one of {', '.join(FORMATS)}; not {format!r}.")
        format = SPELLINGS[format.lower()]
    if format in ("opaque", "lines") and page_size > 1:
        raise ValueError(f"{option('format', format)} reads names, which have no page size.")

    file = Path(os.path.expanduser(path))
    try:
        data = load(file)
        pages = read_pages(data, column, page_size, format or find_format(data, file.name))
        if not pages:
            raise ValueError("there are no requests in it.")
    except ValueError as error:
        raise type(error)(f"Cannot read {quote(file.name)}: {error}") from error.__cause__
    return pages


def find_format(data: bytes, name: str) -> str:
    """Tell the format. Any four bytes are an integer, so int32be is never a safe guess."""
    if not is_binary(data):
        return "lackey" if is_lackey(data) else "text"
    if "oraclegeneral" in name.lower() or is_oracle_general(data):
        return "oracleGeneral"
    raise ValueError(f"it is not text. For a binary trace, give {BINARY_FORMATS}.")


def read_pages(
    data: bytes, column: str | int | None, page_size: int, format: str
) -> list[int] | list[str]:
    """Hand the bytes to the reader of their format."""
    if format in TABLES:
        return read_ids(read_column(data, column, format), page_size, format)
    is_log = format.startswith("lackey")
    if column not in (None, 1 if is_log or format == "oracleGeneral" else 0):  # where the id is
        raise ValueError(
            f"the {format} format has no choice of column. Leave out column (--column)."
        )
    if format == "lines":
        return read_ids(content_lines(data), page_size, format)
    if is_log:
        addresses = read_lackey(content_lines(data), instructions=format == "lackey")
        return [address // page_size for address in addresses]
    return [address // page_size for address in read_binary(data, format)]
