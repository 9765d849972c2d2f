"""A chain learned from a trace, which must expect pages that it has no row for."""

from enum import Enum

from mpaging.model.chain import MarkovChain
from mpaging.pages import Page


class Pool(Enum):
    """The label of the one state that stands for all the rare pages. No trace can hold it."""

    OTHERS = "other pages"

    def __repr__(self) -> str:
        return "<other pages>"


class FittedChain(MarkovChain):
    """What `fit` returns. A page that is not among its labels is a *stranger*, not a mistake."""

    def index(self, page: Page) -> int:
        try:
            return super().index(page)
        except ValueError as error:
            raise ValueError(
                f"{error} A fitted chain has no row for a page that was absent from the training "
                "requests, or pooled as rare. List the page in mp.fit(..., pages=...)."
            ) from None

    def _row_after(self, row: int, request: Page) -> int:
        """The row to predict from after `request`, given the row before it.

        A stranger leads to the pool. Without a pool it tells us nothing, so the row stays.
        """
        if request in self._numbers:
            return self._numbers[request]
        return self._numbers.get(Pool.OTHERS, row)
