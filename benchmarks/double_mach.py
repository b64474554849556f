"""The double Mach reflection beside Athena++ and ryujin: the mean error of the final density."""

import itertools
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from matplotlib.tri import LinearTriInterpolator, Triangulation
from measuring import ROOT, Point, Settings, print_points, print_speedup, run_command, timed
from scipy.interpolate import griddata

CASE = ROOT / "benchmarks/double_mach.prm"
MESHES: dict[str, Settings] = {
    "1/64": {"Adaptation/Levels": 2},
    "1/128": {"Adaptation/Levels": 3},
    "1/256": {},
    "1/512": {"Adaptation/Levels": 5},
}
UNIFORM = {"Adaptation/Method": "none", "Mesh/Global refinement": 6}
# Cells to a unit of length on the coarsest level, levels, and the baseline's seconds and error.
ATHENA = [(120, 1, 7, 0.101), (240, 1, 73, 0.055), (80, 2, 24, 0.079), (80, 3, 96, 0.042)]
RYUJIN = [(4, 56, 0.133), (5, 449, 0.073)]


def density_of_fluctus(folder: Path, x: Any, y: Any) -> Any:
    last = ET.parse(folder / "fluctus/solution.pvd").findall(".//DataSet")[-1]
    frame = meshio.read(folder / "fluctus" / last.attrib["file"])
    triangles = Triangulation(*frame.points[:, :2].T, frame.cells[0].data)
    return LinearTriInterpolator(triangles, frame.point_data["density"].ravel())(x, y).filled()


def between(points: Any, values: Any, x: Any, y: Any) -> Any:
    """Linear between a peer's points, and constant beyond the outermost."""
    points, first = np.unique(points, axis=0, return_index=True)
    result = griddata(points, values[first], (x, y))
    outside = np.isnan(result)
    result[outside] = griddata(points, values[first], (x[outside], y[outside]), "nearest")
    return result


class Reference:
    """A file with `x`, `y` and `density[y, x]`; or else our own run at h = 1/1024."""

    def __init__(self, file: Path | None, folder: Path) -> None:
        if file:
            stored = np.load(file)
            self.x, self.y = np.meshgrid(stored["x"], stored["y"])
            self.density = stored["density"]
            return
        print("No reference is given, so a fine run of fluctus serves. That favours fluctus.")
        self.x, self.y = np.meshgrid((np.arange(1440) + 0.5) / 480, (np.arange(480) + 0.5) / 480)
        timed(run_command(CASE, folder, {"Adaptation/Levels": 6}), folder)
        self.density = density_of_fluctus(folder, self.x, self.y)

    def error(self, density: Any) -> float:
        return float(np.abs(density - self.density).mean())


def athena_input(n: int, levels: int) -> str:
    adapts = levels > 1
    nx = 16 * n // 5 if adapts else 13 * n // 4
    blocks: dict[str, Settings] = {
        "job": {"problem_id": "run"},
        "output1": {"file_type": "tab", "variable": "d", "dt": 0.2},
        "time": {"cfl_number": 0.4, "tlim": 0.2, "integrator": "vl2", "xorder": 2,
                 "ncycle_out": 0},
        "mesh": {"nx1": nx, "x1min": 0, "x1max": nx / n, "ix1_bc": "user", "ox1_bc": "outflow",
                 "nx2": n, "x2min": 0, "x2max": 1, "ix2_bc": "user", "ox2_bc": "user",
                 "nx3": 1, "x3min": 0, "x3max": 1, "numlevel": levels, "derefine_count": 5,
                 "refinement": "adaptive" if adapts else "none"},
        "meshblock": {"nx1": 16 if adapts else nx, "nx2": 16 if adapts else n},
        "hydro": {"gamma": 1.4}}
    return "".join(f"<{name}>\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
                   for name, keys in blocks.items())


def athena(command: list[str], reference: Reference, scratch: Path) -> Iterator[Point]:
    for n, levels, seconds, error in ATHENA:
        if command:
            (folder := scratch / f"athena-{n}-{levels}").mkdir()
            (folder / "input").write_text(athena_input(n, levels))
            seconds_taken = timed([*command, "-i", "input"], folder)
            rows = np.concatenate([np.loadtxt(file) for file in folder.glob("*.00001.tab")])
            error = reference.error(between(rows[:, [1, 3]], rows[:, 4], reference.x, reference.y))
        yield Point("Athena++, adaptive" if levels > 1 else "Athena++", f"1/{n << levels - 1}",
                    seconds_taken if command else seconds, error, bool(command))


def ryujin_input(refinement: int) -> str:
    return f"""
        subsection A - TimeLoop
          set basename = run
          set enable output full = true
          set final time = 0.2
          set timer granularity = 0.2
        end
        subsection B - Equation
          set dimension = 2
          set equation = euler
        end
        subsection C - Discretization
          set geometry = wall
          set mesh refinement = {refinement}
        end
        subsection E - InitialValues
          set configuration = shock front
          set direction = {3**0.5 / 2}, -0.5
          set position = {1 / 6}, 0
          subsection shock front
            set mach number = 10
            set primitive state = 1.4, 0, 1
          end
        end
        subsection H - TimeIntegrator
          set cfl min = 0.9
          set cfl max = 0.9
          set cfl recovery strategy = none
          set time stepping scheme = erk 33
        end
        """


def ryujin(command: list[str], reference: Reference, scratch: Path) -> Iterator[Point]:
    for refinement, seconds, error in RYUJIN:
        if command:
            (folder := scratch / f"ryujin-{refinement}").mkdir()
            (folder / "input.prm").write_text(ryujin_input(refinement))
            seconds_taken = timed([*command, "input.prm"], folder)
            frame = meshio.read(max(folder.glob("*.vtu")))
            error = reference.error(between(frame.points[:, :2], frame.point_data["rho"].ravel(),
                                            reference.x, reference.y))
        yield Point("ryujin", f"1/{6 << refinement}", seconds_taken if command else seconds, error,
                    bool(command))


def compare(athena_command: list[str], ryujin_command: list[str], reference_file: Path | None,
            folder: Path) -> list[Point]:
    reference = Reference(reference_file, folder)

    def ours(code: str, mesh: str, settings: Settings) -> Point:
        seconds = timed(run_command(CASE, folder, settings), folder)
        return Point(code, mesh, seconds,
                     reference.error(density_of_fluctus(folder, reference.x, reference.y)))

    return print_points(itertools.chain(
        (ours("fluctus", *mesh) for mesh in MESHES.items()),
        (ours("fluctus, uniform", *mesh) for mesh in [("1/256", UNIFORM)]),
        athena(athena_command, reference, folder), ryujin(ryujin_command, reference, folder)),
        print_speedup(CASE, folder))
