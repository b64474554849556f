"""How each model's time and memory grow with its size, and how they are shared among ranks."""

import math
import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measuring import Settings, print_table, run_command, summary_in, timed

WAVE = "sin(2 * pi * x) * sin(2 * pi * y)"


@dataclass
class Tile:
    """A case on the unit square or cube, which repeats itself in a larger box."""

    name: str
    dimension: int
    refinement: int  # of the usual size
    n_steps: int
    keys: Settings

    def settings(self, counts: tuple[int, ...], refinement: int | None = None) -> Settings:
        box = ", ".join(map(str, (*counts, 1, 1)[:self.dimension]))
        return {"Dimension": self.dimension, "Mesh/Upper corner": box, "Mesh/Subdivisions": box,
                "Mesh/Global refinement": self.refinement if refinement is None else refinement,
                "Time/End time": 1000, **self.keys}


def tiles() -> Iterator[Tile]:
    for dim in 2, 3:
        flow = "; ".join(["sin(2 * pi * x) * cos(2 * pi * y)", "-cos(2 * pi * x) * sin(2 * pi * y)",
                          "0"][:dim])
        level, steps = (8, 60) if dim == 2 else (5, 20)
        yield Tile("Euler", dim, level, steps, {"Initial state/Pressure": f"2 + {WAVE}"})
        yield Tile("Euler, adaptive", dim, 5 if dim == 2 else 3, steps, {
            "Initial state/Pressure": "sin(pi * x)^2 * sin(pi * y)^2 > 0.5 ? 10 : 1",
            "Adaptation/Method": "refine", "Adaptation/Levels": 3 if dim == 2 else 2,
            "Adaptation/Fields": "density, pressure"})
        yield Tile("Scalar law", dim, level, steps // 3, {
            "Model": "scalar", "Scalar law/Flux": "; ".join(["u"] * dim), "Initial state/U": WAVE})
        if dim == 2:
            yield Tile("Shallow water", dim, level, steps // 2, {
                "Model": "shallow_water", "Initial state/Depth": f"2 + {WAVE}"})
        yield Tile("Two fluids", dim, 6 if dim == 2 else 4, 8 if dim == 2 else 4, {
            "Model": "two_phase", "Fluid 1/Density": 0,
            "Initial state/Level set": "0.3 - cos(2 * pi * x) * cos(2 * pi * y)"})
        yield Tile("Tracer", dim, 9 if dim == 2 else 6, 60, {
            "Model": "tracer", "Prescribed flow/Velocity": flow, "Initial state/Tracer": WAVE})


def blank_case(folder: Path) -> Path:
    shutil.rmtree(folder / "fluctus", ignore_errors=True)
    (case := folder / "case.prm").write_text("set Title = Scaling\n")
    return case


def take_steps(settings: Settings, n_steps: int, folder: Path) -> tuple[float, Any]:
    """The seconds a step after the first, by the rows of the statistics; and the summary."""
    statistics, seen = folder / "fluctus/statistics.csv", []
    with subprocess.Popen(run_command(blank_case(folder), folder, settings),
                          stdout=subprocess.DEVNULL) as process:
        for wanted in 3, 2 + n_steps:
            while (rows := statistics.exists() and statistics.read_bytes().count(b"\n")) < wanted:
                if process.poll() is not None:
                    raise SystemExit(f"ended too soon: {settings}")
                time.sleep(0.001)
            seen.append((rows, time.perf_counter()))
        process.terminate()
    return (seen[1][1] - seen[0][1]) / (seen[1][0] - seen[0][0]), summary_in(folder)


def idle_megabytes(tile: Tile, folder: Path, ranks: int = 1) -> float:
    """Of the program and its libraries: the peak on a mesh of next to no cells."""
    settings: dict[str, object] = {**tile.settings((1,), 1), "Time/End time": 1e-9}
    if "Adaptation/Method" in settings:
        settings["Adaptation/Method"] = "none"
    timed(run_command(blank_case(folder), folder, settings, ranks), folder)
    return float(summary_in(folder)["peak_memory_mb"])


def by_size(folder: Path) -> None:
    def row(tile: Tile) -> list[object]:
        idle = idle_megabytes(tile, folder)
        (short, small), (long, large) = (take_steps(tile.settings(counts), tile.n_steps, folder)
                                         for counts in ((1, 1), (5, 2)))
        less, more = small["peak_memory_mb"], large["peak_memory_mb"]
        return [f"{tile.name}, {tile.dimension}D", small["nodes"], f"{1000 * short:.3g}",
                f"{long / short:.1f}", f"{less:.0f}", f"{more / less:.1f}",
                f"{(more - idle) / (less - idle):.1f}",
                round(1e6 * (more - less) / (large["nodes"] - small["nodes"]))]

    print_table(["Model", "Nodes", "ms a step", "At ten times the size", "MB", "At ten times",
                 "The same, net of an idle run", "Bytes an added node"], map(row, tiles()))


def traffic(settings: Settings, ranks: int, folder: Path) -> list[tuple[int, int, int]]:
    """Each rank's messages, their bytes, and its collectives, as Open MPI counts them."""
    command = run_command(blank_case(folder), folder, settings, ranks)
    command[1:1] = ["--mca", "pml", "ob1,monitoring", "--mca", "pml_monitoring_enable", "2",
                    "--mca", "pml_monitoring_enable_output", "3",
                    "--mca", "pml_monitoring_filename", str(folder / "traffic")]
    timed(command, folder)
    result = []
    for rank in range(ranks):
        text = (folder / f"traffic.{rank}.prof").read_text()
        sent = re.findall(r"^E\t\d+\t\d+\t(\d+) bytes\t(\d+) msgs", text, re.MULTILINE)
        collectives = re.findall(r"^A2A\t\d+\t\d+ bytes\t(\d+) msgs", text, re.MULTILINE)
        result.append((sum(int(count) for _, count in sent), sum(int(size) for size, _ in sent),
                       sum(map(int, collectives))))
    return result


def copies_of_nodes(folder: Path, n_nodes: int) -> int:
    pieces = (folder / "fluctus/frames").glob("solution-00000.*.vtu")
    return sum(int(re.findall(rb'NumberOfPoints="(\d+)"', piece.read_bytes()[:2000])[0])
               for piece in pieces) - n_nodes


def by_ranks(folder: Path) -> None:
    # The refinement, a step that is shorter than the stable one, and the fewest steps of a run.
    sizes = {("Euler", 2): (10, 1e-5, 1), ("Euler", 3): (6, 1e-4, 1), ("Tracer", 2): (11, 1e-5, 1),
             ("Two fluids", 2): (7, 1e-2, 20)}

    def rows() -> Iterator[list[object]]:
        for tile in tiles():
            if (tile.name, tile.dimension) not in sizes:
                continue
            refinement, step, fewest = sizes[tile.name, tile.dimension]
            for ranks in 2, 4, 8, 16:
                idle = idle_megabytes(tile, folder, ranks)
                before, after = (traffic({**tile.settings((1,), refinement), "Time/End time": end,
                                          "Time/Max time step": step}, ranks, folder)
                                 for end in (fewest * step, (fewest + 3) * step))
                summary = summary_in(folder)
                n_steps = summary["steps"] - fewest
                messages, size, collectives = (
                    math.ceil(max(b[i] - a[i] for a, b in zip(before, after)) / n_steps)
                    for i in range(3))
                copies = copies_of_nodes(folder, summary["nodes"]) // ranks
                yield [f"{tile.name}, {tile.dimension}D", ranks, summary["nodes"] // ranks,
                       "" if tile.name == "Tracer" else copies,
                       f"{summary['peak_memory_mb'] - idle:.0f}", messages, f"{size / 1000:.0f}",
                       collectives]

    print_table(["Model", "Ranks", "Nodes a rank", "Ghost nodes a rank", "MB a rank, net",
                 "Messages a step", "kB a step", "Collectives a step"], rows())
