#!/usr/bin/python3
"""Tabulate every tracer scheme's order, error, overshoot, variance lost and cost, on one core."""

import argparse
import csv
import json
import math
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SCHEMES = ("centred2", "centred4", "centred6", "upwind1", "upwind3", "upwind5", "flux_limited",
           "ppm", "mpdata", "weno_js", "weno_z")
STEPPING = ("fluxes", "cell update", "limiter", "exchange", "boundary")


@dataclass
class Run:
    error: float
    overshoot: float
    variance_lost: float
    seconds: float
    megabytes: float
    picture: bytes


def run(case: str, settings: dict[str, object]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([str(ROOT / "build/fluctus"), "run", str(ROOT / f"prm/tracer/{case}.prm"),
                        "--output", folder, *(f"--set={k}={v}" for k, v in settings.items())],
                       check=True, stdout=subprocess.DEVNULL)
        summary = json.loads(Path(folder, "summary.json").read_text())
        rows = list(csv.DictReader(Path(folder, "statistics.csv").read_text().splitlines()))
        return Run(summary["errors"]["tracer"]["l1"],
                   max(max(float(row["max"]) - 1, -float(row["min"]), 0) for row in rows),
                   1 - float(rows[-1]["variance"]) / float(rows[0]["variance"]),
                   sum(summary["phase_seconds"].get(phase, 0) for phase in STEPPING),
                   summary["peak_memory_mb"], Path(folder, "picture.png").read_bytes())


def draw(pictures: dict[str, bytes], path: Path) -> None:
    from io import BytesIO
    from matplotlib import pyplot
    figure, axes = pyplot.subplots(1, len(pictures), figsize=(2.4 * len(pictures), 2.7))
    for axis, (name, picture) in zip(axes, pictures.items()):
        axis.imshow(pyplot.imread(BytesIO(picture)))
        axis.set_title(name)
        axis.set_axis_off()
    figure.tight_layout()
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, help="draws 'stirring' there; needs matplotlib")
    picture = parser.parse_args().picture

    print("| Scheme | Order | Error | Overshoot | Error, stirred | Variance lost | Seconds |")
    print("|---|---|---|---|---|---|---|")
    pictures = {}
    for scheme, bounded in [*((scheme, False) for scheme in SCHEMES), ("weno_z", True)]:
        method = {"Scheme": scheme, "Transport/Keep bounds": bounded}
        coarse, fine = (run("translation", {**method, "Mesh/Global refinement": level,
                                            "Time/End time": 0.02, "Time/Courant number": 0.02})
                        for level in (6, 7))
        turned, stirred = run("rotation", method), run("stirring", method)
        print(f"| `{scheme}`{', bounded' * bounded} | {math.log2(coarse.error / fine.error):.2f} "
              f"| {turned.error:.4f} | {turned.overshoot:.1g} | {stirred.error:.1e} "
              f"| {100 * stirred.variance_lost:.2g}% | {stirred.seconds:.2f} |", flush=True)
        if scheme in ("centred2", "upwind1", "weno_z") and not bounded:
            pictures[f"{scheme}, returned"] = stirred.picture
    if picture:
        halfway = run("stirring", {"Time/End time": 6})
        draw({"weno_z, halfway": halfway.picture, **pictures}, picture)

    small, large = (run("stirring", {"Mesh/Global refinement": level, "Time/End time": 1e-3})
                    for level in (9, 11))
    print(f"\nFrom 512 to 2048 cells a side, a whole run takes "
          f"{1e6 * (large.megabytes - small.megabytes) / (4**11 - 4**9):.0f} bytes an added cell.")


if __name__ == "__main__":
    main()
