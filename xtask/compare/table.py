"""The results of the two sides, and their verdict. This needs nothing but the standard library."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Setup:
    programs: Path
    plot: Path


@dataclass(frozen=True)
class Run:
    seconds: float
    error: float
    setting: str = ""


@dataclass(frozen=True)
class Failure:
    reason: str


Side = Run | Failure


def attempt(work: Callable[[], T]) -> T | Failure:
    try:
        return work()
    except ImportError as error:
        return Failure(f"missing: {error}")
    except Exception as error:  # noqa: BLE001 (whatever a side raises is its result)
        return Failure(f"failed: {' '.join(str(error).split())[:160] or type(error).__name__}")


def judged(side: Side, allowed: float) -> Side:
    if isinstance(side, Run) and not side.error <= allowed:
        return Failure(f"wrong: error {side.error:.0e}, where {allowed:.0e} is allowed")
    return side


@dataclass
class Line:
    work: str
    peer: str
    target: float
    allowed: float
    ours: Side
    theirs: Side
    note: str = ""

    def __post_init__(self) -> None:
        self.ours, self.theirs = judged(self.ours, self.allowed), judged(self.theirs, self.allowed)

    def ratio(self) -> float | None:
        """The peer's time over ours, if both answers are right."""
        if isinstance(self.ours, Run) and isinstance(self.theirs, Run):
            return self.theirs.seconds / self.ours.seconds
        return None

    def cells(self) -> list[str]:
        ratio = self.ratio()
        verdict = ["none", f"{self.target:g}", "not compared"]
        if ratio is not None:
            verdict[0] = figure(ratio)
            verdict[2] = "met" if ratio >= self.target else "missed" if ratio >= 1 else "the peer wins"
        return [self.work, self.peer, *side_cells(self.ours), *side_cells(self.theirs), *verdict]


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    scale, unit = next(
        (s, u) for s, u in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")] if seconds >= s or u == "ns"
    )
    return f"{figure(seconds / scale)} {unit}"


def side_cells(side: Side) -> list[str]:
    if isinstance(side, Failure):
        return [side.reason, ""]
    return [duration(side.seconds) + (f" ({side.setting})" if side.setting else ""), f"{side.error:.0e}"]


def render(lines: list[Line]) -> str:
    """A Markdown table, with the notes below it."""
    header = ["work", "peer", "polyspec", "error", "peer's time", "error", "ratio", "target", "verdict"]
    rows = [header] + [line.cells() for line in lines]
    widths = [max(len(row[k]) for row in rows) for k in range(len(header))]
    rows.insert(1, ["-" * width for width in widths])
    table = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
    return "\n".join(table + [f"\n{line.work}: {line.note}" for line in lines if line.note])
