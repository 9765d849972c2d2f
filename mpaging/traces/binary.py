"""Binary records with no header: libCacheSim's oracleGeneral, and plain integers."""

import re
from typing import Any

import numpy as np

from mpaging.traces.layouts import LAYOUTS
from mpaging.traces.reading import Reading, option
from mpaging.traces.source import check_count

ORACLE = np.dtype(LAYOUTS["oracleGeneral"].fields)


def read_binary(data: bytes, reading: Reading) -> list[Any]:
    """Records of one size, with no header."""
    record, layout = np.dtype(reading.spec.fields), str(reading.layout)
    if re.fullmatch(rb"(\xef\xbb\xbf)?[\t -~]*[\r\n][\t\r\n -~]*", data[:4096]):
        raise ValueError(f"it is text, not {layout}. Leave out format (--format).")
    if len(data) % record.itemsize:
        raise ValueError(
            f"its {len(data):,} bytes are not a whole number of {record.itemsize}-byte {layout} "
            "records. It is cut short, or needs another format (--format)."
        )
    check_count(len(data) // record.itemsize, "records")
    ids = np.frombuffer(data, record)
    if record == ORACLE:
        if empty := int(np.count_nonzero(ids["f2"] == 0)):
            reading.skipped = empty % len(ids)  # a file with no sizes at all is read whole
            fate = "are skipped, as in libCacheSim" if reading.skipped else "are all it has"
            reading.doubts["size"] = f"{empty:,} records of size zero {fate}."
        ids = ids["f1"][ids["f2"] > 0] if reading.skipped else ids["f1"]
    elif advice := likely_integers(data, layout):
        reading.doubts["width"] = f"it may not be {layout}. {advice}"
    return [address // reading.page_size for address in ids.tolist()]


def likely_integers(data: bytes, besides: str = "") -> str:
    """Advice, if the bytes are small as one kind of integer. Any bytes can be read as any kind."""
    # The upper halves of 64-bit ids hardly vary, and have little to do with the lower halves.
    words = np.frombuffer(data, "u4", min(len(data) // 4, 2**14)).tolist()
    upper, lower = sorted([set(words[::2]), set(words[1::2])], key=len)
    is_wide = len(data) % 8 == 0 and 2 * len(upper) < len(lower) and upper.isdisjoint(lower)
    readings = {
        f"int{8 * size}{name}": np.frombuffer(data[: 2**16], f"{order}i{size}")
        for size in ([8] if is_wide else [4, 8, 2])
        for name, order in (("be", ">"), ("le", "<"))
        if data and len(data) % size == 0
    }
    largest = {name: int(abs(ids.astype(float)).max()) for name, ids in readings.items()}
    share = {name: largest[name].bit_length() / ids.itemsize for name, ids in readings.items()}
    best = min(share, key=lambda name: (share[name], name != besides), default="")
    if is_oracle_general(data):
        return f"It looks like {option('format', 'oracleGeneral')}."
    if best in ("", besides) or share[best] > 6.4:  # bits used in each byte
        return ""
    first = ", ".join(map(str, readings[best][:4]))
    remedy = f"give {option('format', best)}" if best in LAYOUTS else "save them with numpy.save"
    return f"As {best[3:5]}-bit integers it begins {first}; if those are the ids, {remedy}."


def is_oracle_general(data: bytes) -> bool:
    """The format has no signature, but each record points to the next one with the same id."""
    if not data or len(data) % ORACLE.itemsize:
        return False
    records = np.frombuffer(data, ORACLE)
    ids, following = records["f1"], records["f3"]
    never = (following == -1) | (following == np.iinfo(np.int64).max)
    later = following > np.arange(1, len(ids) + 1)
    inside = later & (following <= len(ids))  # the start of a longer trace also points past its end
    linked = (ids[following[inside] - 1] == ids[inside]).all()
    return bool((never | later).all() and (never | inside).any() and linked)
