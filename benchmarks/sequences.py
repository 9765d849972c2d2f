"""Long sequences of requests: LRU, and how the costs grow with the length."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measure import best_time, faster, in_turns, megabytes, peak_memory, within

import mpaging as mp

LENGTH = 1_000_000


def zipf_requests(length, pages):
    weights = 1 / np.arange(1, pages + 1) ** 0.9
    return np.random.default_rng(0).choice(pages, length, p=weights / weights.sum()) + 1


def lru():
    import libcachesim as peer

    requests = zipf_requests(LENGTH, 100_000)
    sizes = np.geomspace(10, 50_000, 32).astype(int).tolist()
    records = np.zeros(LENGTH, dtype="<u4,<u8,<u4,<i8")  # oracleGeneral, its fastest format
    records["f1"], records["f2"], records["f3"] = requests, 1, -1
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "zipf.oracleGeneral")
        records.tofile(path)

        def native(k):
            reader = peer.TraceReader(path, peer.TraceType.ORACLE_GENERAL_TRACE)
            # Its default table has 2²⁴ slots, which only slows it down here.
            return round(peer.LRU(k, hashpower=17).process_trace(reader)[0] * LENGTH)

        theirs, expected = best_time(lambda: [native(k) for k in sizes], 2)
        simulate = partial(mp.simulate, mp.LRU(), requests, 1000)
        assert simulate().misses == native(1000)
        ours_once, theirs_once = in_turns(simulate, partial(native, 1000))
    ours, curve = best_time(lambda: mp.lru_miss_curve(requests, sizes))
    assert curve.tolist() == expected
    yield faster("LRU at 32 sizes, 10⁶ requests", ours, "libCacheSim", theirs, 1)
    yield faster("LRU at k = 1,000, 10⁶ requests", ours_once, "libCacheSim", theirs_once, 0.25)


def large_cache():
    for policy in mp.Random(), mp.Marker(), mp.LFU():
        runs = []
        for k in (100, 10_000):
            # Half the requests miss at either size, and the cache starts full.
            requests = np.random.default_rng(0).integers(2 * k, size=300_000).tolist()
            runs.append(partial(mp.simulate, policy, requests, k, range(k), seed=0))
        costs = [time / len(requests) for time in in_turns(*runs)]
        work = f"One request, {type(policy).__name__}, k = 10,000"
        yield within(work, costs[1], "k = 100", costs[0], 2)


def _repeat(work, times):
    for _ in range(times):
        work()


def scaling():
    long = zipf_requests(LENGTH, 300).tolist()
    with tempfile.TemporaryDirectory() as folder:
        cases = []
        for requests in (long[: LENGTH // 10], long):
            path = Path(folder) / f"{len(requests)}.txt"
            path.write_text("".join(f"{page}\n" for page in requests))
            assert list(mp.read_trace(path)) == requests
            cases.append(
                {
                    "Reading": partial(mp.read_trace, path),
                    "Fitting": partial(mp.fit, requests),
                    "Simulating LRU on": partial(mp.simulate, mp.LRU(), requests, 50),
                    "Simulating Belady on": partial(mp.simulate, mp.Belady(), requests, 50),
                }
            )
        for name in cases[0]:
            works, label = [case[name] for case in cases], f"{name} 10⁶ requests"
            # Ten short runs in a row meet as much noise as one long run.
            ten, large = in_turns(partial(_repeat, works[0], 10), works[1], repeats=5)
            yield within(f"{label}, time", large, "10⁵", ten / 10, 12)
            short, large = map(peak_memory, works)
            yield within(f"{label}, memory", large, "10⁵", short, 12, megabytes)
