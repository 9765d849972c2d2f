"""Pages, and the one door through which a reader's requests come in."""

import operator
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any, overload

Page = Hashable


def as_pages(pages: Iterable[Page], name: str) -> list[Page]:
    """A list of pages, with NumPy's numbers turned into Python's."""
    given: Any = pages
    if type(given).__name__ == "ndarray" and given.ndim == 1 and given.dtype.kind in "iu":
        return list(given.tolist())  # integers need none of the checks below
    try:
        listed: list[Page] = list(pages.tolist() if hasattr(pages, "tolist") else pages)
        distinct = set(listed)
    except TypeError as error:
        raise ValueError(
            f"{name} must be a flat sequence of pages, such as numbers or strings ({error})."
        ) from None
    if None in distinct or any(map(operator.ne, distinct, distinct)):
        raise ValueError(f"{name} holds None or NaN, which cannot name a page. Remove it.")
    return listed


class SortedCache(Sequence[Page]):
    """A policy's view of the cache. The order is fixed, so it can carry no hidden memory."""

    def __init__(self, pages: Collection[Page]) -> None:
        self._pages = pages

    def __contains__(self, page: object) -> bool:
        return page in self._pages

    def __len__(self) -> int:
        return len(self._pages)

    def __iter__(self) -> Iterator[Page]:
        pages: list[Any] = list(self._pages)
        try:
            return iter(sorted(pages))
        except TypeError:  # numbers and strings together
            return iter(sorted(pages, key=repr))

    @overload
    def __getitem__(self, position: int) -> Page: ...
    @overload
    def __getitem__(self, position: slice) -> Sequence[Page]: ...
    def __getitem__(self, position: int | slice) -> Page | Sequence[Page]:
        return list(self)[position]

    def __repr__(self) -> str:
        return repr(list(self))


def starting_cache(cache: Iterable[Page], k: int) -> tuple[Page, ...]:
    """The pages of `cache`, checked to fit. A set has no order, so it is sorted."""
    ordered = SortedCache(cache) if isinstance(cache, set | frozenset) else cache
    pages = tuple(as_pages(ordered, "cache"))
    if len(pages) > k or len(set(pages)) < len(pages):
        raise ValueError(f"The starting cache must hold at most k = {k} pages, no page twice.")
    return pages
