"""The examples, built against the installed package and judged by numbers."""

import re
import subprocess

import numpy as np
import pytest
from conftest import call
from harness import ROOT, order


def worst_defect(results):
    return max(abs(budget["relative_defect"]) for budget in results.summary["budgets"].values())


def test_each_is_short_and_public():
    sources = list(ROOT.glob("examples/*/*.cc"))
    assert len(sources) == 5
    for source in sources:
        text = source.read_text()
        assert text.count("\n") < 100 and '#include "' not in text and "plugins::" not in text


def test_equation(built, run):
    case = built / "equation/acoustics.prm"
    coarse, fine = run(case), run(case, {"Mesh/Global refinement": 6}, ranks=2)
    assert fine.error("pressure") < 1.5e-3
    assert order(coarse.error("pressure"), fine.error("pressure")) > 1.8
    assert worst_defect(fine) < 1e-12
    assert fine.statistics["pressure"][-1] == pytest.approx(np.exp(-0.5 * 0.6), rel=1e-5)

    undamped = run(case, {"Equation acoustics/Damping": 0, "Scheme": "muscl",
                          "Adaptation/Method": "refine", "Adaptation/Levels": 1}, ranks=2)
    assert undamped.drift("pressure") < 1e-13

    repeated = run(coarse.folder / "parameters.prm")
    assert "set Density = 1" in (repeated.folder / "parameters.prm").read_text()
    assert np.array_equal(repeated.statistics, coarse.statistics)


def test_scheme(built, run):
    case = built / "scheme/lax_wendroff.prm"
    coarse, fine = run(case), run(case, {"Mesh/Global refinement": 6}, ranks=2)
    assert fine.error("density") < 2e-3
    assert order(coarse.error("density"), fine.error("density")) > 1.8
    assert fine.drift("mass") < 1e-13 and fine.drift("energy") < 1e-13
    damped = run(case, {"Scheme lax_wendroff/Viscosity": 0.2})
    assert damped.error("density") > 5 * coarse.error("density")


@pytest.mark.parametrize("method", ["refine", "remesh"])
def test_metric(built, run, method):
    case, settings = built / "metric/fronts.prm", {"Adaptation/Method": method}
    loose = run(case, settings | {"Adaptation/Metric fronts/Step": 0.8})
    tight = run(case, settings, ranks=2)
    for results, step in (loose, 0.8), (tight, 0.2):
        frame = results.frame()
        assert np.ptp(frame.fields["u"][frame.cells], axis=1).max() < 1.6 * step
    assert tight.error("u") < min(5e-3, loose.error("u") / 3)
    assert tight.statistics["cells"][-1] < (40_000 if method == "refine" else 3000)
    assert worst_defect(tight) < 1e-12


@pytest.mark.parametrize("ranks, background", [(1, 1), (2, 0.5)])
def test_diagnostic(built, run, ranks, background):
    rows = run(built / "diagnostic/centroid.prm",
               {"Output/Diagnostic centroid/Background": background}, ranks=ranks).statistics
    assert rows["excess"] == pytest.approx(rows["mass"] - background, abs=1e-13)
    assert rows["peak"][0] == pytest.approx(2 - background, abs=0.02)
    lump, rest = np.pi / 200, 1 - background
    for column, centre in ("centroid_x", 0.35 + rows["time"]), (
            "centroid_y", 0.4 + rows["time"] / 2):
        misses = abs(rows[column] - (lump * centre + rest / 2) / (lump + rest))
        assert misses[0] < 1e-5 and misses.max() < 0.1 / 64  # The scheme lags by a part of a cell.


def test_the_plugin_in_the_manual(prefix, run, tmp_path):
    page = (ROOT / "docs/extending.md").read_text().partition("## A whole plugin")[2]
    blocks = re.findall(r"```\w*\n(.*?)```", page, re.DOTALL)
    for name, text in zip(["dense.cc", "CMakeLists.txt", "dense.prm"], blocks):
        (tmp_path / name).write_text(text)
    call("cmake", "-G", "Ninja", "-S", tmp_path, "-B", tmp_path / "build",
         f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path / "build")
    results = run(tmp_path / "dense.prm", {"Initial state/Density": "x < 0.22 ? 1.6 : 1.4",
                                           "Mesh/Global refinement": 4, "Time/End time": 0})
    assert results.statistics["dense_volume"] == pytest.approx(3.5 / 16, abs=0.004)


def test_coupler(built):
    program = built / "coupler/coupler"
    lines = subprocess.check_output(program, text=True).splitlines()
    printed = {name: float(value) for name, value in map(str.split, lines)}
    assert printed["sent"] == pytest.approx(8 * np.pi, rel=1e-13)
    assert printed["arrived"] == pytest.approx(printed["sent"], rel=1e-13)
    assert printed["error"] < 0.03
    assert printed["mean"] == pytest.approx(2.5, rel=1e-14)
    libraries = subprocess.check_output(["ldd", program], text=True)
    assert "libfluctus_transfer" in libraries and "deal" not in libraries
