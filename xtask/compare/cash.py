"""The Cash problems beside SciPy's `solve_bvp`, which is given its Jacobians and its loosest sufficient tolerance."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np

from .cash_equations import Equation, equations
from .table import Failure, Line, Run, Setup, Side, attempt, figure, side_cells
from .timing import Array, cheapest, error, output, solved, timed

DIGITS = 10
ALLOWED = 10.0**-DIGITS
# Problem 16 has many solutions at both values, as 17 has at the first; 35 has the condition exp(5000) at the second.
ILL_POSED = [(17, "1e-2"), (35, "1e-4")]
TOLERANCES = [10 ** (-k / 3) for k in range(6, 34)]
MOST_NODES = 50_000
PATIENCE = 0.5
PLOTTED = [(2, "1e-2"), (7, "1e-4"), (21, "1e-4")]


@dataclass(frozen=True)
class Case:
    name: str
    text: str
    equation: Equation
    points: Array
    exact: Array

    @staticmethod
    def read(setup: Setup, number: int, eps: str) -> "Case":
        stated = output(setup, "timings", "cash", number, eps)
        points, exact = np.array(stated["points"]), np.array(stated["exact"])
        return Case(f"{number} at ε = {eps}", stated["text"], equations(float(eps))[number], points, exact)

    def ours(self, setup: Setup, digits: int) -> Run:
        return solved(setup, self.text, digits, {"x": self.points}, self.exact, PATIENCE)

    def scipy(self, tolerance: float) -> Any:
        """Starts from the straight line between the conditions, on 11 nodes."""
        from scipy.integrate import solve_bvp

        def jacobian(x: Array, y: Array) -> Array:
            matrix = np.zeros((2, 2, x.size))
            matrix[0, 1] = 1
            matrix[1, 0], matrix[1, 1] = self.equation.by_value_and_slope(x, y[0], y[1])
            return matrix

        ends, values = self.points[[0, -1]], self.exact[[0, -1]]
        return solve_bvp(
            lambda x, y: np.vstack([y[1], self.equation.second_derivative(x, y[0], y[1])]),
            lambda left, right: np.array([left[0], right[0]]) - values,
            np.linspace(ends[0], ends[1], 11),
            np.vstack([np.linspace(values[0], values[1], 11), np.full(11, np.diff(values) / np.diff(ends))]),
            fun_jac=jacobian,
            bc_jac=lambda left, right: (np.array([[1.0, 0], [0, 0]]), np.array([[0, 0], [1.0, 0]])),
            tol=tolerance,
            max_nodes=MOST_NODES,
        )

    def error_of(self, result: Any) -> float:
        return error(result.sol(self.points)[0], self.exact) if result.success else float("inf")

    def theirs(self) -> Run:
        return cheapest(
            ((f"tol {t:.0e}", partial(self.scipy, t)) for t in TOLERANCES), self.error_of, ALLOWED, PATIENCE
        )


def each_case(setup: Setup) -> Iterator[Line]:
    for eps in ["1e-2", "1e-4"]:
        for number in equations(1.0):
            if (number, eps) not in ILL_POSED:
                case = Case.read(setup, number, eps)
                line = Line(case.name, "", 0, ALLOWED, attempt(partial(case.ours, setup, DIGITS)), attempt(case.theirs))
                print(f"  {case.name}:", *side_cells(line.ours), "| SciPy", *side_cells(line.theirs), file=sys.stderr)
                yield line


def mean(runs: list[Run]) -> Side:
    if not runs:
        return Failure("no case in common")
    return Run(geometric_mean(run.seconds for run in runs), max(run.error for run in runs))


def lines(setup: Setup) -> list[Line]:
    np.seterr(all="ignore")
    cases = list(each_case(setup))
    both = [(c.work, c.ours, c.theirs) for c in cases if isinstance(c.ours, Run) and isinstance(c.theirs, Run)]
    notes = [f"SciPy on {c.work} {c.theirs.reason}" for c in cases if isinstance(c.theirs, Failure)]
    ours, theirs = mean([run for _, run, _ in both]), mean([run for _, _, run in both])
    if lost := [f"polyspec on {c.work} {c.ours.reason}" for c in cases if isinstance(c.ours, Failure)]:
        # A mean over only the cases that went well would flatter us.
        ours, notes = Failure(f"failed on {len(lost)} of {len(cases)} cases"), lost + notes
    if ratios := sorted((peer.seconds / run.seconds, name) for name, run, peer in both):
        (low, worst), (high, best) = ratios[0], ratios[-1]
        notes.insert(0, f"ratios run from {figure(low)} (problem {worst}) to {figure(high)} (problem {best})")
    drawn = attempt(lambda: plot(setup))
    notes.append(f"the plot {drawn.reason}" if isinstance(drawn, Failure) else f"the plot is {setup.plot}")
    work = f"Cash problems, geometric mean of {len(both)}"
    return [Line(work, "SciPy solve_bvp", 100, ALLOWED, ours, theirs, "\n  ".join(notes))]


def plot(setup: Setup) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    picture = Figure(figsize=(10, 3.4), layout="constrained")
    for axes, (number, eps) in zip(picture.subplots(1, len(PLOTTED), sharex=True, sharey=True), PLOTTED, strict=True):
        case = Case.read(setup, number, eps)
        ours = [case.ours(setup, digits) for digits in range(3, 14)]
        results = [timed(partial(case.scipy, tolerance), PATIENCE) for tolerance in TOLERANCES[::3]]
        theirs = [Run(seconds, case.error_of(result)) for seconds, result in results]
        for label, marks, runs in [("polyspec, 3 to 13 digits", "o-", ours), ("SciPy solve_bvp", "s-", theirs)]:
            runs = [run for run in runs if np.isfinite(run.error)]
            axes.loglog([run.seconds for run in runs], [run.error for run in runs], marks, label=label, markersize=4)
        axes.set(title=f"Cash problem {case.name}", xlabel="seconds", ylabel="largest error")
        axes.label_outer()
        axes.grid(alpha=0.3)
    picture.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "polyspec"}):
        picture.savefig(setup.plot, metadata={"Date": None})
