"""Draw docs/learner.png: Chapter 12's comparison on the recorded traces, as a picture.

Run it from the root of the project: python tools/plot_learner.py
"""

import numpy as np
from matplotlib.figure import Figure

import mpaging as mp
from mpaging.widgets.palette import POLICIES, WINE

SIZES = 4, 8, 12, 16, 20
LINES: dict[str, tuple[list[mp.Policy], str, str]] = {
    "LRU": ([mp.LRU()], POLICIES["LRU"], "--"),
    "best of ARC, LIRS, S3-FIFO and SIEVE": (
        [mp.ARC(), mp.LIRS(), mp.S3FIFO(), mp.Sieve()],
        WINE,
        "-.",
    ),
    "race learner": ([mp.RaceLearner()], POLICIES["race learner"], "o-"),
    "Belady, which sees the future": ([mp.Belady()], POLICIES["Belady"], ":"),
}


def fewest_misses(policies: list[mp.Policy], requests: list[int]) -> list[int]:
    """At each size, the misses of whichever policy does best there."""
    return [min(mp.simulate(p, requests, k, seed=0).misses for p in policies) for k in SIZES]


def main() -> None:
    figure = Figure(figsize=(9, 3), layout="constrained")
    panels = figure.subplots(1, len(mp.RECORDED_TRACES), sharey=True)
    for axes, name in zip(panels, mp.RECORDED_TRACES, strict=True):
        test = mp.recorded_trace(name)[20_000:]
        lru = mp.lru_miss_curve(test, SIZES)
        for label, (policies, colour, style) in LINES.items():
            shares = np.divide(fewest_misses(policies, test), lru)
            axes.plot(SIZES, shares, style, color=colour, label=label, linewidth=2, markersize=5)
        axes.set(title=name, xlabel="cache size k", xticks=SIZES, ylim=(0, 1.15))
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("misses ÷ LRU's misses")
    figure.legend(handles=list(panels[0].lines), loc="outside lower center", ncols=4, frameon=False)
    figure.savefig("docs/learner.png", dpi=150, metadata={"Software": None})


if __name__ == "__main__":
    main()
