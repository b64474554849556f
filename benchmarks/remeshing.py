#!/usr/bin/python3
"""Time the spherical layers, and compare them with isotropic meshes of about the same error."""

import json
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The dimension, the target count and the greatest aspect ratio.
RUNS = ((2, 20_000, 1000), (2, 280_000, 1), (3, 150_000, 1000), (3, 1_500_000, 1),
        (3, 1_500_000, 1000))


def main() -> None:
    print("| Layer | Aspect ratio | Elements | L1 error | Cost | Seconds | MB |")
    print("|---|---|---|---|---|---|---|")
    for dimension, count, ratio in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([str(ROOT / "build/fluctus"), "run",
                            str(ROOT / f"prm/adaptation/spherical_layer_{dimension}d.prm"),
                            "--output", folder, f"--set=Adaptation/Target cell count={count}",
                            f"--set=Adaptation/Max aspect ratio={ratio}"],
                           check=True, stdout=subprocess.DEVNULL)
            summary = json.loads(Path(folder, "summary.json").read_text())
        cells, error = summary["cells"], summary["errors"]["u"]["l1"]
        print(f"| {dimension}D | {'any' if ratio > 1 else 1} | {cells:,} | {error:.2e} "
              f"| {cells * error**(dimension / 2):.3g} | {summary['wall_seconds']:.1f} "
              f"| {summary['peak_memory_mb']:.0f} |", flush=True)


if __name__ == "__main__":
    main()
