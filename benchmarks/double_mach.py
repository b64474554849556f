#!/usr/bin/python3
"""Time the double Mach reflection on the shipped adaptive mesh and on the uniform one as fine."""

import argparse
import json
import shlex
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MESHES: dict[str, list[str]] = {
    "adaptive": [],
    "uniform": ["--set", "Adaptation/Method=none", "--set", "Mesh/Global refinement=6"],
}


def measure(name: str, ranks: int, error_command: str | None) -> float:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["mpirun", "-n", str(ranks), str(ROOT / "build/fluctus"), "run",
                        str(ROOT / "prm/euler/double_mach.prm"), "--output", folder, *MESHES[name]],
                       check=True, stdout=subprocess.DEVNULL)
        summary = json.loads(Path(folder, "summary.json").read_text())
        error = "not measured"
        if error_command:
            error = subprocess.check_output(
                [*shlex.split(error_command), f"{folder}/solution.pvd"], text=True).strip()
    print(f"{name:9}{summary['wall_seconds']:6.1f} s{summary['peak_memory_mb']:6.0f} MB a rank"
          f"{summary['cells']:8} triangles   error {error}")
    return float(summary["wall_seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--error", metavar="COMMAND",
                        help="prints the error of the solution.pvd that is appended to it")
    arguments = parser.parse_args()
    adaptive, uniform = (measure(name, arguments.ranks, arguments.error) for name in MESHES)
    print(f"Adaptation is {uniform / adaptive:.1f} times as fast.")


if __name__ == "__main__":
    main()
