"""The two binary formats: libCacheSim's oracleGeneral, and big-endian 32-bit integers."""

import re

import numpy as np

from mpaging.traces.source import check_count

RECORDS = {
    "oracleGeneral": np.dtype([("time", "<u4"), ("id", "<u8"), ("size", "<u4"), ("next", "<i8")]),
    "int32be": np.dtype([("id", ">i4")]),
}


def read_binary(data: bytes, format: str) -> list[int]:
    """Return the id in each record."""
    record = RECORDS[format]
    if re.fullmatch(rb"(\xef\xbb\xbf)?[\t -~]*[\r\n][\t\r\n -~]*", data[:4096]):
        raise ValueError(f"it is text, not {format}. Leave out format (--format).")
    count, spare = divmod(len(data), record.itemsize)
    if spare:
        raise ValueError(
            f"its {len(data):,} bytes are not a whole number of {record.itemsize}-byte {format} "
            "records. It is cut short, or needs another format (--format)."
        )
    check_count(count, "records")
    ids: list[int] = np.frombuffer(data, record)["id"].tolist()
    return ids


def is_oracle_general(data: bytes) -> bool:
    """The format has no signature, but each record points to the next one with the same id."""
    record = RECORDS["oracleGeneral"]
    if not data or len(data) % record.itemsize:
        return False
    records = np.frombuffer(data, record)
    ids, following = records["id"], records["next"]
    never = (following == -1) | (following == np.iinfo(np.int64).max)
    later = following > np.arange(1, len(ids) + 1)
    inside = later & (following <= len(ids))  # the start of a longer trace also points past its end
    return bool(
        (never | later).all()
        and (never | inside).any()
        and (ids[following[inside] - 1] == ids[inside]).all()
    )
