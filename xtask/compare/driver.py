"""Measures each row in a process of its own, so that a peer that crashes spoils no other."""

import argparse
import importlib
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from .table import Failure, Line, Setup, attempt, render

# Each row's module and function. They are imported late, since their packages may be missing.
ROWS = {
    "cash": ("cash", "lines"),
    "dedalus": ("spectral", "dedalus_lines"),
    "galerkin": ("spectral", "galerkin_lines"),
    "evolution": ("evolution", "lines"),
    "gauss-legendre": ("kernels", "gauss_legendre"),
    "gauss-jacobi": ("kernels", "gauss_jacobi"),
    "series": ("kernels", "series"),
    "banded": ("kernels", "banded"),
    "multiply-add": ("kernels", "multiply_add"),
    "ivp": ("ivp", "lines"),
}


def measure(row: str, setup: Setup) -> list[Line]:
    # Peers write to standard output, which is kept for the table.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    module, function = ROWS[row]
    lines: list[Line] = getattr(importlib.import_module(f".{module}", "compare"), function)(setup)
    return lines


def measure_apart(row: str, setup: Setup) -> list[Line]:
    print(f"measuring {row}", file=sys.stderr)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        lines = attempt(lambda: pool.submit(measure, row, setup).result())
    if isinstance(lines, Failure):
        lines = [Line(row, "", 0, 0, Failure("not measured"), lines)]
    for line in lines:
        print(" ", " | ".join(line.cells()), file=sys.stderr)
    return lines


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, required=True)
    parser.add_argument("--plot", type=Path, required=True)
    parser.add_argument("rows", nargs="+", choices=ROWS)
    arguments = parser.parse_args()
    for library in ["OMP", "OPENBLAS", "MKL", "NUMEXPR", "RAYON"]:
        os.environ[f"{library}_NUM_THREADS"] = "1"
    setup = Setup(arguments.programs, arguments.plot)
    lines = [line for row in arguments.rows for line in measure_apart(row, setup)]
    print(render(lines))
    return int(any(line.ratio() is None for line in lines))
