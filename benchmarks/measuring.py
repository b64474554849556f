"""What the benchmarks share: timing a command, running a case, and printing a table."""

import json
import os
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "build/fluctus"
Settings = Mapping[str, object]


@dataclass
class Point:
    """One run, on a plot of error against time."""

    code: str
    mesh: str
    seconds: float
    error: float
    is_measured: bool = True  # or else the stated baseline of a peer that is absent


def timed(command: Sequence[object], folder: Path) -> float:
    """The wall time of the whole process, with one thread."""
    log = folder / "log.txt"
    with log.open("w") as file:
        start = time.perf_counter()
        done = subprocess.run(list(map(str, command)), cwd=folder, stdout=file, stderr=file,
                              env=os.environ | {"OMP_NUM_THREADS": "1", "DEAL_II_NUM_THREADS": "1"})
        seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise SystemExit(f"{log.read_text()[-2000:]}\nfailed: {' '.join(map(str, command))}")
    return seconds


def run_command(case: Path, folder: Path, settings: Settings, ranks: int = 1) -> list[str]:
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(PROGRAM), "run", str(case), "--output", str(folder / "fluctus"),
            *(word for key, value in settings.items() for word in ("--set", f"{key}={value}"))]


def summary_in(folder: Path) -> Any:
    return json.loads((folder / "fluctus/summary.json").read_text())


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row as soon as it is known."""
    print(f"\n| {' | '.join(heading)} |\n{'|---' * len(heading)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def print_points(points: Iterable[Point], reference_seconds: float) -> list[Point]:
    kept: list[Point] = []

    def row(point: Point) -> list[str]:
        kept.append(point)
        return [point.code + ("" if point.is_measured else " (absent: its stated baseline)"),
                point.mesh, f"{point.error:.3g}", f"{point.seconds:.1f}",
                f"{point.seconds / reference_seconds:.1f}"]

    print_table(["Code", "Mesh", "Error", "Seconds", "Over the headline run"], map(row, points))
    return kept


def print_speedup(case: Path, folder: Path) -> float:
    """Times one rank, two ranks and two separate runs at once, in turn. The last shows how much
    the cores slow each other. Returns the best of three on one rank."""
    def alone(place: Path, ranks: int = 1) -> float:
        place.mkdir(exist_ok=True)
        return timed(run_command(case, place, {}, ranks), place)

    with ThreadPoolExecutor() as pool:
        rounds = [(alone(folder), max(pool.map(alone, [folder, folder / "twin"])), alone(folder, 2))
                  for _ in range(3)]
    one, twins, two = (min(seconds[i] for seconds in rounds) for i in range(3))
    print(f"\n{case.name}: {one:.1f} s on one rank and {two:.1f} s on two, {one / two:.2f} times "
          f"as fast; {summary_in(folder)['peak_memory_mb']:.0f} MB a rank. Two separate runs do "
          f"{2 * one / twins:.2f} times the work of one.")
    return one
