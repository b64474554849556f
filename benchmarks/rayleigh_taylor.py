"""The Rayleigh-Taylor instability beside ASPECT: the two peaks of vrms, and their times."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measuring import ROOT, Point, Settings, print_points, print_speedup, run_command, timed

CASE = ROOT / "prm/two_phase/rayleigh_taylor.prm"
MESHES: dict[int, Settings] = {
    16: {"Mesh/Global refinement": 3, "Adaptation/Levels": 1}, 32: {"Adaptation/Levels": 1}, 64: {}}
# The first peak and its time, then the second: van Keken et al. (1997).
PUBLISHED = np.array([0.00310, 210, 8.63e-4, 881])
TOLERANCES = np.array([0.01, 0.02, 0.03, 0.02])
# The refinement, and the baseline's seconds and peaks.
ASPECT = [(5, 50., [0.003104, 212.6, 8.32e-4, 907]), (6, 533., [0.003098, 209.5, 8.59e-4, 881])]


def peaks_of(times: Any, vrms: Any) -> list[float]:
    result = []
    for start, end in (0, 500), (650, 1200):
        top = np.where((times > start) & (times < end), vrms, 0).argmax()
        result += [vrms[top], times[top]]
    return result


def point(code: str, cells: int, seconds: float, peaks: list[float], remark: str = "",
          is_measured: bool = True) -> Point:
    """The error is the largest of the four deviations, as a part of its tolerance."""
    deviations = peaks / PUBLISHED - 1
    mesh = "{}²: {:+.1%} at {:+.1%}, {:+.1%} at {:+.1%}".format(cells, *deviations) + remark
    return Point(code, mesh, seconds, float(max(abs(deviations) / TOLERANCES)), is_measured)


def aspect_input(refinement: int) -> str:
    sections: dict[str, Settings] = {
        "": {"Dimension": 2, "End time": 2000, "CFL number": 0.5, "Output directory": "output",
             "Use years in output instead of seconds": "false"},
        "Geometry model": {"Model name": "box"},
        "Geometry model/Box": {"X extent": 0.9142, "Y extent": 1},
        "Mesh refinement": {"Initial global refinement": refinement,
                            "Initial adaptive refinement": 0,
                            "Time steps between mesh refinement": 0,
                            "Strategy": "volume of fluid interface"},
        "Boundary velocity model": {"Zero velocity boundary indicators": "top, bottom",
                                    "Tangential velocity boundary indicators": "left, right"},
        "Material model": {"Model name": "simple"},
        "Material model/Simple model": {
            "Viscosity": 100, "Reference density": 1010, "Thermal expansion coefficient": 0,
            "Density differential for compositional field 1": -10},
        "Gravity model": {"Model name": "vertical"},
        "Gravity model/Vertical": {"Magnitude": 10},
        "Initial temperature model": {"Model name": "function"},
        "Compositional fields": {"Number of fields": 1,
                                 "Compositional field methods": "volume of fluid"},
        "Discretization": {"Use discontinuous composition discretization": "true"},
        "Volume of Fluid": {"Number initialization samples": 16},
        "Initial composition model": {"Model name": "function",
                                      "Volume of fluid initialization type": "C_1:level set"},
        "Initial composition model/Function": {
            "Function expression": f"0.2 + 0.02 * cos({np.pi / 0.9142} * x) - y"},
        "Postprocess": {"List of postprocessors": "velocity statistics"}}
    lines = []
    for path, keys in sections.items():
        names = path.split("/") if path else []
        lines += [f"subsection {name}" for name in names]
        lines += [f"set {key} = {value}" for key, value in keys.items()] + ["end"] * len(names)
    return "\n".join(lines) + "\n"


def aspect(command: list[str], scratch: Path) -> Iterator[Point]:
    for refinement, seconds, peaks in ASPECT:
        if command:
            (folder := scratch / f"aspect-{refinement}").mkdir()
            (folder / "input.prm").write_text(aspect_input(refinement))
            seconds = timed([*command, "input.prm"], folder)
            file = folder / "output/statistics"
            column = int(re.findall(r"# (\d+): RMS velocity", file.read_text())[0]) - 1
            peaks = peaks_of(*np.loadtxt(file, usecols=(1, column), unpack=True))
        yield point("ASPECT", 1 << refinement, seconds, peaks, is_measured=bool(command))


def compare(aspect_command: list[str], folder: Path) -> list[Point]:
    def ours(cells: int, settings: Settings) -> Point:
        seconds = timed(run_command(CASE, folder, settings), folder)
        rows: Any = np.genfromtxt(folder / "fluctus/statistics.csv", delimiter=",", names=True)
        drift = abs(rows["volume"] / rows["volume"][0] - 1).max()
        return point("fluctus", cells, seconds, peaks_of(rows["time"], rows["vrms"]),
                     f"; volume {drift:.0e}")

    return print_points(
        itertools.chain(itertools.starmap(ours, MESHES.items()), aspect(aspect_command, folder)),
        print_speedup(CASE, folder))
