"""How either side is timed and its error taken."""

import json
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .table import Run, Setup

T = TypeVar("T")
Array = NDArray[np.float64]

# Work is repeated for this many seconds and the least time counts. A first run may compile code or fill caches.
PATIENCE = 3.0
FEWEST_RUNS = 3
LONGEST_RUN = 300


def least(run: Callable[[], tuple[float, T]], patience: float = PATIENCE) -> tuple[float, T]:
    begun, times = time.perf_counter(), []
    while True:
        seconds, result = run()
        times.append(seconds)
        if len(times) >= FEWEST_RUNS and time.perf_counter() - begun > patience:
            return min(times), result


def once(work: Callable[[], T]) -> tuple[float, T]:
    """Processor time, since other work on the machine would lengthen a slow peer's wall time more than ours."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def timed(work: Callable[[], T], patience: float = PATIENCE) -> tuple[float, T]:
    return least(lambda: once(work), patience)


def error(found: ArrayLike, exact: ArrayLike) -> float:
    """The largest error over max(1, max |exact|), which is what polyspec's digits bound."""
    truth = np.asarray(exact, dtype=float)
    return float(np.max(np.abs(np.asarray(found, dtype=float) - truth)) / max(1.0, np.max(np.abs(truth))))


def cheapest(
    settings: Iterable[tuple[str, Callable[[], T]]],
    error_of: Callable[[T], float],
    allowed: float,
    patience: float = PATIENCE,
) -> Run:
    """Times the first of some ever costlier settings that is accurate enough. The search is not charged."""
    best = float("inf")
    for name, solve in settings:
        reached = error_of(solve())
        if reached <= allowed:
            return Run(timed(solve, patience)[0], reached, name)
        best = min(best, reached)
    raise RuntimeError(f"no setting reached {allowed:.0e}; the least error was {best:.0e}")


def output(setup: Setup, program: str, *arguments: object, number: Callable[[str], object] = float) -> Any:
    command = [str(part) for part in (setup.programs / program, *arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=LONGEST_RUN, check=False)
    if done.returncode != 0:
        raise RuntimeError(done.stderr or f"{program} ended with status {done.returncode}")
    return json.loads(done.stdout, parse_float=number)


def polyspec(
    setup: Setup, text: str, digits: int, grid: Mapping[str, Iterable[float]], patience: float = PATIENCE
) -> tuple[float, Sequence[Decimal]]:
    """The least `seconds` of new processes, and the unknown on the grid, whose last axis runs fastest."""
    at = [f"--at={name}=" + ",".join(repr(float(x)) for x in points) for name, points in grid.items()]

    def run() -> tuple[float, Sequence[Decimal]]:
        report = output(setup, "polyspec", "solve", text, f"--digits={digits}", "--format=json", *at, number=Decimal)
        (unknown,) = report["points"][0].keys() - grid.keys()
        return float(report["seconds"]), [point[unknown] for point in report["points"]]

    return least(run, patience)


def solved(
    setup: Setup,
    text: str,
    digits: int,
    grid: Mapping[str, Iterable[float]],
    exact: ArrayLike,
    patience: float = PATIENCE,
) -> Run:
    seconds, values = polyspec(setup, text, digits, grid, patience)
    return Run(seconds, error([float(value) for value in values], np.ravel(exact)))
