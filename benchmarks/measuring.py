"""Timers, gauges of memory, and the rows that they print."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from cadlink.words import significant

SCRATCH = tempfile.TemporaryDirectory()
HERE = Path(SCRATCH.name)
MILLION = 1_000_000
# Peak memory by the process's own account, since a child's usage record starts from its parent's.
PEAK = "import re; print(int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) / 1024)"


def best(action, repeats=5, warm=True):
    times = []
    for _ in range(repeats + warm):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times[warm:])


def in_turn(ours, theirs, repeats, calls=1):
    """The seconds of each, a row for each repeat. They alternate, so that a busy spell of the machine slows both."""

    def timed(action):
        start = time.perf_counter()
        for _ in range(calls):
            action()
        return (time.perf_counter() - start) / calls

    return np.array([[timed(ours), timed(theirs)] for _ in range(repeats + 1)][1:])


def against(work, times, target, met, as_rate=True):
    """The medians, and the spread of their ratio."""
    (ours, theirs), ratios = (
        np.median(times, axis=0),
        times[:, 1] / times[:, 0] if as_rate else times[:, 0] / times[:, 1],
    )
    measured = (
        f"{significant(1000 * ours, 3)} ms against {significant(1000 * theirs, 3)} ms: {spread(ratios, 'times', 2)}"
    )
    row(work, measured, target, met and met(np.median(ratios)))


def python(*arguments, check=True):
    return subprocess.run([sys.executable, *arguments], cwd=HERE, check=check, capture_output=True, text=True).stdout


def command(words):
    return lambda: python("-m", "cadlink", *words.split())


def megabytes(words, check=True):
    """Of the command's own process, on Linux."""
    if not sys.platform.startswith("linux"):
        return float("nan")
    script = f"import sys\nfrom cadlink.cli.main import main\ntry: main()\nfinally: {PEAK}"
    return float(python("-c", script, *words.split(), check=check).split()[-1])


def beyond_the_result(action):
    """The MB that an action needs at its peak, and does not keep."""
    tracemalloc.start()
    result = action()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return (peak - kept) / 1e6


def row(work, measured, target, met):
    print(f"| {work} | {measured} | {target} | {'' if met is None else 'yes' if met else 'NO'} |", flush=True)


def spread(values, unit, decimals):
    low, median, high = (f"{each:.{decimals}f}" for each in np.percentile(values, (0, 50, 100)))
    return f"{median} {unit} ({low} to {high})"


def within(work, seconds, limit, memory=None):
    extra = ("", "") if memory is None else (f", {memory:.0f} MB", ", 500 MB")
    row(
        work,
        f"{significant(seconds, 2)} s{extra[0]}",
        f"under {limit} s{extra[1]}",
        seconds < limit and not (memory or 0) > 500,
    )
