"""Elimination, linear programs and sparse tricks. Nothing here is about paging: skip it."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
