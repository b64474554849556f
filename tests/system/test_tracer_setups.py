"""The tracer's grid: ranks, sides, land, velocity files, output and bad input."""

import netCDF4
import numpy as np
import pytest
from harness import CellFrame, Results, as_options, fluctus, shipped, sides

ISLAND = {"Mesh/Land": "(x - 0.5)^2 + (y - 0.5)^2 < 0.1^2", "Mesh/Global refinement": 5,
          "Prescribed flow/Stream function": "min(max((x - 0.5)^2 + (y - 0.5)^2, 0.02), 0.2)",
          "Prescribed flow/Time factor": 1, "Transport/Diffusivity": 1e-4, "Time/End time": 1,
          "Transport/Biharmonic diffusivity": 1e-8}
CUBE = {"Model": "tracer", "Dimension": 3, "Mesh/Global refinement": 0,
        "Mesh/Subdivisions": "13, 7, 10", "Prescribed flow/Velocity": "1; -0.5; 0.3 * cos(t)",
        **sides(3, Type="inflow", Tracer="0.5 + sin(t)"), "Initial state/Tracer": "x * y + z",
        "Boundary right/Type": "outflow", "Time/End time": 0.5}


@pytest.mark.parametrize("case, settings", [
    ("tracer/rotation", {"Mesh/Global refinement": 5, "Transport/Keep bounds": "true"}),
    ("tracer/translation", {"Mesh/Global refinement": 2, "Time/Stepping": "lf_am3"}),
    ("tracer/stirring", ISLAND), (None, CUBE), (None, {**CUBE, "Scheme": "mpdata"})])
def test_ranks_agree_and_budgets_close(run, case, settings):
    first, *others = (run(case, settings, ranks) for ranks in (1, 2, 3))
    for results in others:
        for name, values in CellFrame(results.files[-1]).fields.items():
            assert values == pytest.approx(CellFrame(first.files[-1]).fields[name], abs=1e-12)
        assert results.statistics["contour_length"][:2] == pytest.approx(
            first.statistics["contour_length"][:2])
        assert all(abs(b["relative_defect"]) < 1e-12 for b in results.summary["budgets"].values())


def test_land_is_left_out_and_keeps_a_constant(run):
    results = run("tracer/stirring", {**ISLAND, "Tracer salt/Initial": 35})
    frame = CellFrame(results.files[-1])
    assert np.hypot(*(frame.centres[:, :2] - 0.5).T).min() > 0.1
    assert len(frame.centres) == results.summary["cells"] < 32**2
    assert frame.fields["salt"] == pytest.approx(35, rel=1e-13)
    assert results.drift("mass") < 1e-13


def test_a_wave_passes_through_open_sides_and_a_gauge(run):
    results = run(None, {"Model": "tracer", "Prescribed flow/Velocity": "1; 0", "Time/End time": 2,
                         "Boundary left/Type": "inflow", "Boundary right/Type": "outflow",
                         "Boundary left/Tracer": "sin(t)^2", "Gauge g/Position": "0.5, 0.5",
                         "Exact solution/Tracer": "sin(t - x)^2"}, ranks=2)
    assert results.error("tracer") < 5e-3
    gauges = np.genfromtxt(results.folder / "gauges.csv", delimiter=",", names=True)
    assert gauges["gtracer"] == pytest.approx(np.sin(np.maximum(gauges["time"] - 0.5, 0))**2,
                                              abs=0.01)


def test_the_area_of_a_sphere(run):
    results = run(None, {"Model": "tracer", "Dimension": 3, "Time/End time": 0.1,
                         "Initial state/Tracer": "sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)",
                         "Output/Contour level": 0.3})
    assert results.statistics["contour_length"][0] == pytest.approx(4 * np.pi * 0.09, rel=0.01)


def test_a_large_grid_is_written_whole_in_pieces(run):
    results = run(None, {"Model": "tracer", "Mesh/Subdivisions": "5, 4", "Time/End time": 0,
                         "Mesh/Global refinement": 7, "Initial state/Tracer": "x + 2 * y"})
    frame = CellFrame(results.files[-1])
    assert len(frame.centres) == 640 * 512
    assert abs(frame.fields["tracer"] - frame.centres @ (1, 2, 0)).max() < 1e-12


def write_flow(path, keep=slice(None), times=(0, 0.25, 1), shift=0.):
    """The eddies of 'stirring' on 16 x 16 cells, growing with time, with some of the faces."""
    nodes = np.linspace(0, 1, 17)
    psi = np.outer(np.sin(2 * np.pi * nodes), np.sin(2 * np.pi * nodes)) / (2 * np.pi)
    u, v = 16 * np.diff(psi, axis=0)[:, keep], -16 * np.diff(psi, axis=1)[keep]
    with netCDF4.Dataset(path, "w") as file:
        for name, values in {"time": times, "x": nodes[1:] - 1 / 32, "y": nodes[1:] - 1 / 32,
                             "xu": nodes[keep] + shift, "yv": nodes[keep] + shift}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file.createVariable("u", "f8", ("time", "y", "xu"))[:] = [(1 + t) * u for t in times]
        file.createVariable("v", "f8", ("time", "yv", "x"))[:] = [(1 + t) * v for t in times]
    return {"Prescribed flow/File": path, "Prescribed flow/Stream function": "",
            "Prescribed flow/Time factor": 1, "Mesh/Global refinement": 4, "Time/End time": 1}


@pytest.mark.parametrize("staggering, keep, ranks", [
    ("all", slice(None), 1), ("lower", slice(-1), 2), ("upper", slice(1, None), 3),
    ("inner", slice(1, -1), 1)])
def test_a_file_gives_what_its_formula_gives(run, run_once, tmp_path, staggering, keep, ranks):
    read = run("tracer/stirring", {**write_flow(tmp_path / "flow.nc", keep),
                                   "Prescribed flow/Staggering": staggering}, ranks)
    given = run_once("tracer/stirring", {"Mesh/Global refinement": 4, "Time/End time": 1,
                                         "Prescribed flow/Time factor": "1 + t"})
    assert CellFrame(read.files[-1]).fields["tracer"] == pytest.approx(
        CellFrame(given.files[-1]).fields["tracer"], abs=1e-10)


def assert_refused(settings, *words, ranks=1):
    done = fluctus("check", shipped("tracer/stirring"), *as_options(settings), ranks=ranks)
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1
    assert all(word in done.stderr for word in words), done.stderr


def test_files_that_do_not_fit_are_refused(tmp_path):
    path = tmp_path / "flow.nc"
    assert_refused(write_flow(path, slice(-1)), "flow.nc", "'u'", "(3, 16, 16)", "needs (16, 17)",
                   ranks=2)
    assert_refused({**write_flow(path, slice(-1), shift=1 / 32),
                    "Prescribed flow/Staggering": "lower"}, "centres of the cells")
    assert_refused(write_flow(path, times=(0, 0.5)), "'time'", "from 0 to 0.5")
    assert_refused({**write_flow(path), "Prescribed flow/Variables": "uo, vo"}, "uo")


@pytest.mark.parametrize("settings, words", [
    ({"Time/Courant number": 1.5}, ["weno_z with ssp_rk3", "limit is 1.43"]),
    ({"Time/Courant number": 1.7, "Scheme": "upwind3"}, ["limit is 1.62"]),
    ({"Time/Courant number": 1.8, "Scheme": "centred2"}, ["limit is 1.73"]),
    ({"Time/Courant number": 1.6, "Scheme": "centred2", "Time/Stepping": "LF-AM3"}, ["is 1.58"]),
    ({"Time/Courant number": 1.2, "Transport/Keep bounds": "on"}, ["limiter", "limit is 1."]),
    ({"Adaptation/Method": "refine"}, ["Adaptation/Method", "uniform grid"]),
    ({"Prescribed flow/Velocity": "1; 0"}, ["given twice"]),
    ({"Prescribed flow/Time factor": "x * t"}, ["Time factor", "depends on place"]),
    ({"Mesh/Land": 1}, ["every cell is land"]),
    ({"Tracer a,b/Initial": 1}, ["cannot be called 'a,b'"]),
])
def test_bad_input(settings, words):
    assert_refused(settings, *words)


def test_a_divergent_flow_is_warned_of_and_keeps_mass(tmp_path):
    done = fluctus("run", shipped("tracer/stirring"), "-o", tmp_path / "out", *as_options({
        "Prescribed flow/Stream function": "", "Prescribed flow/Velocity": "sin(pi * x); 0",
        "Mesh/Global refinement": 5, "Time/End time": 0.2}), ranks=2)
    assert done.returncode == 0 and done.stderr.count("divergent on the grid: up to 3.14") == 1
    results = Results(tmp_path / "out")
    assert results.drift("mass") < 1e-13
    assert abs(results.summary["budgets"]["variance"]["relative_defect"]) < 1e-12
