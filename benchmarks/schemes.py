#!/usr/bin/python3
"""Tabulate each scheme's error and time on circular advection, and time both steady solvers."""

import csv
import json
import math
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SCHEMES = ("n", "roe", "psi", "b", "muscl", "supg", "lda")
NOT_SOLVING = ("other", "output", "mesh file", "partition", "initial state", "simplex view")


@dataclass
class Run:
    error: float
    seconds: float
    steps: int
    overshoot: float


def run(case: str, field: str, settings: dict[str, object]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        options = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
        done = subprocess.run([str(ROOT / "build/fluctus"), "run", str(ROOT / f"prm/{case}.prm"),
                               "--output", folder, *options], capture_output=True, text=True)
        if done.returncode > 1:  # a run that stalls still leaves its best state
            raise SystemExit(done.stderr)
        summary = json.loads(Path(folder, "summary.json").read_text())
        last = list(csv.DictReader(Path(folder, "statistics.csv").read_text().splitlines()))[-1]
    seconds = sum(s for name, s in summary["phase_seconds"].items() if name not in NOT_SOLVING)
    return Run(summary["errors"][field]["l1"], seconds, summary["steps"],
               max(float(last.get("max", 1)) - 1, -float(last.get("min", 0)), 0))


def main() -> None:
    print("| Scheme | Error, both pulses | Overshoot | Seconds | Error, smooth pulse | Order |")
    print("|---|---|---|---|---|---|")
    for scheme in SCHEMES:
        # MUSCL stalls soon after 5e-3, so that is where the times are compared.
        both, coarse, fine = (
            run("scalar/circular_advection", "u",
                {"Scheme": scheme, "Constants": f"square = {square}, smooth = 1",
                 "Mesh/Size factor": size, "Steady/Tolerance": tolerance, "Steady/Max steps": 4000})
            for square, size, tolerance in ((1, 1, 5e-3), (0, 1, 1e-6), (0, 0.5, 1e-6)))
        print(f"| `{scheme}` | {both.error:.4f} | {both.overshoot:.3f} | {both.seconds:.2f} "
              f"| {coarse.error:.5f} | {math.log2(coarse.error / fine.error):.2f} |", flush=True)

    print("\n| Jet, residual down by 1e8 | Explicit steps | Seconds | Implicit steps | Seconds |")
    print("|---|---|---|---|---|")
    for scheme in ("n", "blend"):
        runs = [run("euler/jet_interaction", "density",
                    {"Scheme": scheme, "Steady/Solver": solver, "Steady/Tolerance": 1e-8})
                for solver in ("explicit", "implicit")]
        print(f"| `{scheme}` |" + "".join(f" {r.steps} | {r.seconds:.2f} |" for r in runs))


if __name__ == "__main__":
    main()
