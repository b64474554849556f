#!/usr/bin/python3
"""Measure what the default checkpoints add to the time and the memory of a run."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
CASES = ["euler/double_mach", "shallow_water/thacker", "two_phase/rayleigh_taylor",
         "tracer/stirring"]


def run(case: str, ranks: int, *options: str) -> tuple[Any, float]:
    """The summary, and the megabytes of the checkpoints that are left."""
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        subprocess.run(["mpirun", "-n", str(ranks), str(ROOT / "build/fluctus"), "run",
                        str(ROOT / f"prm/{case}.prm"), "--output", folder, *options],
                       check=True, stdout=subprocess.DEVNULL)
        size = sum(file.stat().st_size for file in Path(folder).glob("checkpoints/*/*"))
        return json.loads(Path(folder, "summary.json").read_text()), size / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, default=2)
    ranks = parser.parse_args().ranks
    print(f"{'Case':28}{'seconds':>8}{'share':>8}{'MB stored':>11}{'more memory':>13}")
    for case in CASES:
        summary, size = run(case, ranks)
        without, _ = run(case, ranks, "--set", "Checkpoint/Keep=0")
        seconds = summary["phase_seconds"]["checkpoints"]
        print(f"{case:28}{seconds:8.3f}{seconds / summary['wall_seconds']:8.1%}{size:11.1f}"
              f"{summary['peak_memory_mb'] / without['peak_memory_mb'] - 1:13.1%}")


if __name__ == "__main__":
    main()
