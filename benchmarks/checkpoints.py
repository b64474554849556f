#!/usr/bin/python3
"""Measure what the default checkpoints add to the time and the memory of a run on two ranks."""

import tempfile
from pathlib import Path

from measuring import ROOT, print_table, run_command, summary_in, timed

CASES = ["euler/double_mach", "shallow_water/thacker", "two_phase/rayleigh_taylor",
         "tracer/stirring"]


def row(name: str) -> list[str]:
    case = ROOT / f"prm/{name}.prm"
    # On a real disk, which the usual temporary folder need not be.
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as scratch:
        folder = Path(scratch)
        timed(run_command(case, folder, {"Checkpoint/Keep": 0}, ranks=2), folder)
        without = summary_in(folder)
        timed(run_command(case, folder, {}, ranks=2), folder)
        summary = summary_in(folder)
        size = sum(file.stat().st_size for file in folder.glob("fluctus/checkpoints/*/*"))
    seconds = summary["phase_seconds"]["checkpoints"]
    return [name, f"{size / 1e6:.1f}", f"{seconds:.3f}",
            f"{seconds / summary['wall_seconds']:.1%}",
            f"{summary['peak_memory_mb'] / without['peak_memory_mb'] - 1:.1%}"]


if __name__ == "__main__":
    print_table(["Case", "MB stored", "Seconds", "Of the run", "More memory"],
                map(row, CASES))
