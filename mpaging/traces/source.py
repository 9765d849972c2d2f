"""From a file to its bytes, and from bytes to numbered lines, within the size limits."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from mpaging.errors import TooLargeError
from mpaging.progress import Progress

MAX_BYTES = 256 * 2**20  # after decompression
MAX_LINES = 10_000_000  # or binary records
MAX_LINE_LENGTH = 100_000

Line = tuple[int, str]  # its number from 1, and its text

COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"BZh\d1AY&SY": bz2.open,
}
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
PADDING = " \r\n\0\x1a\ufeff\u200b"
# Bytes that are not UTF-8 arrive as lone surrogates, and are read as Windows-1252.
LEGACY = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}

NO_REQUEST = re.compile(
    r"""[-*=+:,;|"\s]*$                         # blank, a separator, or a row of empty cells
      | \s*(?: \#(?!N/A|[A-Z/0]+[!?])           # a comment, unlike a spreadsheet's #REF!
             | "\#\s | (?://|%|--)\s | ;\s[A-Za-z][^;]*$
             | ``` | "?sep=."?$ )               # a code fence, or Excel's hint
    """,
    re.VERBOSE,
)
TRAILING_COMMENT = re.compile(r'\s#\s[^"#]*$|(?<=\d)\s#[^\W\d][^"#]*$')


def load(path: Path) -> bytes:
    """Return the file's bytes. Compression is told from its first bytes, never from its name."""
    try:
        with path.open("rb") as file:
            start = file.peek(10)
            unpack = next((f for mark, f in COMPRESSIONS.items() if re.match(mark, start)), None)
            stream, buffer = unpack(file) if unpack else file, io.BytesIO()
            # In blocks, since one read would reserve the whole limit for the smallest file.
            while buffer.tell() <= MAX_BYTES and (block := stream.read(1 << 16)):
                buffer.write(block)
            data = buffer.getvalue()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        damaged = f"the compressed data is damaged or cut short ({error})"
        raise ValueError(f"{getattr(error, 'strerror', None) or damaged}.") from error
    if len(data) > MAX_BYTES:
        raise TooLargeError(
            f"uncompressed, it is larger than the limit of {MAX_BYTES // 2**20} MiB. "
            "Save a part of the trace and read that."
        )
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        raise ValueError("it is compressed with Zstandard. Unpack it first, with zstd -d.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or data[257:262] == b"ustar":
        raise ValueError("it is an archive or a workbook. Unpack it, or save it as CSV.")
    return data


def check_count(count: int, things: str) -> None:
    """Refuse a file of too many lines or records, before any is read."""
    if count > MAX_LINES:
        raise TooLargeError(
            f"it has {count:,} {things}, and the limit is {MAX_LINES:,}. "
            "Save a part of the trace and read that."
        )


def encoding_of(data: bytes) -> str:
    """UTF-8, unless a byte-order mark or a zero in every other byte says otherwise."""
    for encoding, marks in MARKS.items():
        if data.startswith(marks):
            return encoding
    for encoding in ("utf-16-le", "utf-16-be"):
        start = data[:400].decode(encoding, "replace")
        if re.fullmatch(r"[\t -ÿ]*[\r\n][\t\r\n -ÿ]*", start):
            return encoding
    return "utf-8"


def is_binary(data: bytes) -> bool:
    """A tenth of random bytes are control characters. Text has a stray one at most."""
    start = data[:4096].decode(encoding_of(data), "replace")
    return len(CONTROL.findall(start)) > max(1, len(start) / 25)


def numbered_lines(data: bytes) -> Iterator[Line]:
    """Yield every line, without the padding at its ends."""
    count = max(data.count(b"\n"), data.count(b"\r"))
    check_count(count, "lines")
    encoding = encoding_of(data)
    text = io.TextIOWrapper(io.BytesIO(data), encoding, "surrogateescape")
    try:
        with Progress("Reading the trace", count) as progress:
            for number, line in enumerate(text, 1):
                if len(line) > MAX_LINE_LENGTH:
                    raise TooLargeError(
                        f"line {number} is longer than the limit of {MAX_LINE_LENGTH:,} "
                        "characters. Put each request on a line of its own."
                    )
                if number % 50_000 == 0:
                    progress(number)
                yield number, line.strip(PADDING)
    except UnicodeError as error:
        raise ValueError(f"its {encoding} text is damaged or cut short. Save it again.") from error


def content_lines(data: bytes) -> Iterator[Line]:
    """Yield the lines that are not blank, comments or separators."""
    for number, line in numbered_lines(data):
        if not NO_REQUEST.match(line):
            yield number, TRAILING_COMMENT.sub("", line) if "#" in line else line


def tidy(cell: str) -> str:
    """Trim a cell, and give its accents one spelling however they were saved."""
    cell = cell.strip().strip(PADDING)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(LEGACY))
