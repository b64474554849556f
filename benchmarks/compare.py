#!/usr/bin/python3
"""Time fluctus beside its peers, measure how it scales, and plot error against time.

It prints the tables of docs/performance.md. Run nothing beside it.
"""

import argparse
import dataclasses
import importlib
import json
import re
import shlex
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import double_mach
import matplotlib.pyplot as plt
import numpy as np
import rayleigh_taylor
import scaling
from measuring import ROOT, Point

JOBS = ["double_mach", "rayleigh_taylor", "remap", "tracer", "size", "ranks"]
PLOTS = {"double_mach": ("Double Mach reflection", "Mean error of the density", 0.055),
         "rayleigh_taylor": ("Rayleigh-Taylor", "Worst error of a peak, over its tolerance", 1)}
FLUID2D_BASELINE = 57


def rate_of_fluid2d(folder: Path) -> float:
    """Million cell updates a second of its fifth-order upwind fluxes, at the best of 3 sizes."""
    sys.path.append(str(folder))
    advect = importlib.import_module("fortran_advection").adv_upwind
    rates = []
    for n in 128, 256, 512:
        q, change, u, v = (np.asfortranarray(values) for values in
                           np.sin(np.arange(4 * (n + 6)**2) / 50).reshape(4, n + 6, n + 6))
        mask, constants = np.ones_like(q, dtype=np.int8), np.array([1 / n, 1 / n, 0.05, 1, 0.05])
        seconds = min(timeit.repeat(lambda: advect(mask, q, change, u, v, constants, 3, 0, 5),
                                    number=20, repeat=5))
        rates.append(20 * n * n / seconds / 1e6)
    return max(rates)


def compare_tracer(fluid2d: Path | None) -> None:
    said = subprocess.check_output([ROOT / "build/tracer_kernel"], text=True)
    ours = float(re.findall(r"weno_z: (\d+) million", said)[0])
    theirs = rate_of_fluid2d(fluid2d) if fluid2d else FLUID2D_BASELINE
    print(f"\n{said}Fluid2d{'' if fluid2d else ' (absent: its stated baseline)'}: "
          f"{theirs:.0f} million a second; ratio {ours / theirs:.1f}")


def plot(output: Path) -> None:
    """Of this run's points, and those that earlier runs have left for the other case."""
    figure, panels = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
    for axes, (job, (title, label, wanted)) in zip(panels, PLOTS.items()):
        file = output / f"{job}.json"
        points = [Point(**item) for item in json.loads(file.read_text())] if file.exists() else []
        for code in dict.fromkeys(point.code for point in points):
            own = [point for point in points if point.code == code]
            axes.plot([point.seconds for point in own], [point.error for point in own],
                      "o-" if own[0].is_measured else "x:",
                      label=code if own[0].is_measured else f"{code} (stated baseline)")
        axes.axhline(wanted, color="grey", linewidth=0.7, label="the accuracy compared at")
        axes.set(title=title, xscale="log", xlabel="Seconds on one core", ylabel=label,
                 ylim=(0, None))
        axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3)
    figure.savefig(output / "performance.png", dpi=90)
    print(f"\nThe plot is {output / 'performance.png'}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=JOBS)
    for name, what in [("athena", "Athena++, built for its problem 'dmr'"), ("ryujin", "ryujin"),
                       ("aspect", "ASPECT")]:
        parser.add_argument(f"--{name}", type=shlex.split, default=[], metavar="COMMAND",
                            help=f"{what}; with an absolute path")
    parser.add_argument("--cdo", default="cdo", metavar="COMMAND")
    parser.add_argument("--fluid2d", type=Path, metavar="FOLDER",
                        help="holds its compiled module fortran_advection")
    parser.add_argument("--reference", type=Path, metavar="FILE.npz",
                        help="x, y and density[y, x] of the double Mach reflection")
    parser.add_argument("--grid", help="an unstructured SCRIP grid to remap, such as ne30pg2")
    parser.add_argument("--output", type=Path, default=Path("output/performance"))
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)

    for job in arguments.only:
        print(f"\n## {job}", flush=True)
        points = []
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            if job == "double_mach":
                points = double_mach.compare(arguments.athena, arguments.ryujin,
                                             arguments.reference, folder)
            elif job == "rayleigh_taylor":
                points = rayleigh_taylor.compare(arguments.aspect, folder)
            elif job == "remap":
                subprocess.run([ROOT / "benchmarks/remap.py", "--cdo", arguments.cdo,
                                *filter(None, [arguments.grid])], check=True)
            elif job == "tracer":
                compare_tracer(arguments.fluid2d)
            else:
                (scaling.by_size if job == "size" else scaling.by_ranks)(folder)
        if points:
            (arguments.output / f"{job}.json").write_text(
                json.dumps(list(map(dataclasses.asdict, points)), indent=1))
            plot(arguments.output)


if __name__ == "__main__":
    main()
