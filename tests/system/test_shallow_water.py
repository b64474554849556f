"""Shallow water against exact solutions: rest, shorelines, jumps, friction and open boundaries."""

import numpy as np
import pytest
from harness import order, sides

REFINE = {"Adaptation/Method": "refine", "Mesh/Global refinement": 4, "Adaptation/Levels": 3}
CHANNEL = {"Model": "shallow_water", "Mesh/Upper corner": "100, 12.5", "Mesh/Subdivisions": "8, 1",
           "Mesh/Global refinement": 3}


def fields(results, *names):
    frame = results.frame()
    return (*frame.points[:, :2].T, *(frame.fields[name].squeeze() for name in names))


@pytest.mark.parametrize("scheme", ["blend", "n", "lda", "psi", "b", "supg", "roe", "muscl"])
def test_a_lake_stays_at_rest(run, scheme):
    results = run("shallow_water/lake_at_rest", {"Scheme": scheme, "Mesh/Global refinement": 5})
    assert results.statistics["max_speed"].max() < 1e-12
    assert results.statistics["min_depth"].max() == 0


@pytest.mark.parametrize("kind", ["outflow", "inflow", "level"])
def test_a_lake_stays_at_rest_between_open_sides(run, kind):
    results = run("shallow_water/lake_at_rest",
                  {"Mesh/Global refinement": 4, "Shallow water/Bed": "0.02 * x + 0.03 * sin(y)",
                   **sides(2, Type=kind)})
    assert results.statistics["max_speed"].max() < 1e-12


@pytest.mark.parametrize("kind, speed", [("wall", 0), ("outflow", 0), ("inflow", 0), ("level", 0),
                                         ("outflow", 1), ("level", 1)])
def test_noise_does_not_grow_at_the_default_time_step(run, kind, speed):
    results = run(None, {"Model": "shallow_water", "Mesh/Global refinement": 4, "Time/End time": 3,
                         "Initial state/Depth": "1 + 1e-6 * sin(1e4 * x * y + 777 * x)",
                         "Initial state/Velocity": f"{speed}; 0", **sides(2, Type=kind),
                         **({"Boundary left/Type": "inflow"} if speed else {})})
    assert abs(results.frame().fields["depth"] - 1).max() < 5e-6


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_lake_stays_at_rest_while_the_mesh_adapts(run, ranks):
    # The velocity is round-off, so following it makes the mesh change at random.
    results = run("shallow_water/lake_at_rest",
                  {**REFINE, "Adaptation/Fields": "velocity", "Adaptation/Margin": 2,
                   "Adaptation/Target error": 0.05, "Time/End time": 5}, ranks)
    assert len(set(results.statistics["cells"])) > 5
    assert results.statistics["max_speed"].max() < 1e-12
    assert results.drift("mass") < 1e-13


def test_thacker_converges(run):
    coarse, fine = (run("shallow_water/thacker", {"Mesh/Global refinement": level})
                    for level in (6, 7))
    assert order(coarse.error("depth"), fine.error("depth")) >= 1.5
    # The disc of radius 1 has circled at radius 0.5.
    x, y, deepest = fields(fine, "max_depth")
    exact = 0.1 * np.maximum(0, 1 - (np.hypot(x - 2, y - 2) - 0.5)**2)
    assert abs(deepest - exact).max() < 0.006


def test_thacker_keeps_its_water_on_an_adaptive_mesh(run):
    results = run("shallow_water/thacker", {**REFINE, "Time/End time": "2 * pi / omega"}, ranks=2)
    assert len(set(results.statistics["cells"])) > 10
    assert results.drift("mass") < 1e-12
    assert results.statistics["min_depth"].min() >= 0
    assert results.error("depth") < 4e-4


def test_a_dam_breaks_onto_a_dry_bed(run):
    coarse, fine = (run("shallow_water/dam_break", {"Mesh/Global refinement": level})
                    for level in (3, 5))
    assert fine.error("depth") < min(2e-5, coarse.error("depth") / 3)
    assert fine.statistics["min_depth"].min() == 0
    assert fine.statistics["max_speed"].max() < 2 * np.sqrt(9.81 * 0.005)


def test_a_dam_breaks_onto_a_wet_bed(run):
    x, _, depth = fields(run("shallow_water/dam_break", {
        "Constants": "g = 9.81, upstream = 0.005, downstream = 0.001, c = 1"}), "depth")
    assert depth[(x > 5.2) & (x < 6)] == pytest.approx(0.00253936, rel=0.01)


def test_oblique_jump(run):
    x, y, depth = fields(run("shallow_water/oblique_jump", ranks=2), "depth")
    inside = (abs(depth - 1.25) < 0.15) & (x > 15)
    slope = np.linalg.lstsq(np.c_[x, depth, np.ones_like(x)][inside], y[inside], rcond=None)[0][0]
    assert np.degrees(np.arctan(slope)) == pytest.approx(30.024, abs=0.5)
    behind = (x > 20) & (y < (x - 10) * np.tan(np.radians(25)))
    assert depth[behind] == pytest.approx(1.49971, rel=0.01)


@pytest.mark.parametrize("stepping", ["explicit", "space_time", "steady"])
def test_friction_balances_the_slope(run, stepping):
    normal_speed = 0.5**(2 / 3) * np.sqrt(0.002) / 0.03
    results = run(None, {**CHANNEL, "Shallow water/Bed": "-0.002 * x",
                         "Shallow water/Manning coefficient": 0.03, "Initial state/Depth": 0.5,
                         "Boundary left/Type": "inflow", "Boundary right/Type": "level",
                         "Boundary left/Velocity": f"{normal_speed}; 0", "Time/End time": 800,
                         "Mesh/Global refinement": 2, "Time/Stepping": stepping,
                         **({"Time/Courant number": 10} if stepping == "space_time" else {})})
    _, _, depth, velocity = fields(results, "depth", "velocity")
    assert depth == pytest.approx(0.5, rel=0.002)
    assert velocity[:, 0] == pytest.approx(normal_speed, rel=0.002)


def test_a_tide_from_a_file_floods_a_dry_beach(run, tmp_path):
    (tmp_path / "tide.csv").write_text("time,height\n0,-0.1\n500,0.5\n1000,0.5\n")
    results = run(None, {**CHANNEL, "Data tide/File": tmp_path / "tide.csv",
                         "Shallow water/Bed": "0.01 * x", "Shallow water/Manning coefficient": 0.1,
                         "Boundary left/Type": "level", "Boundary left/Surface": "tide(t)",
                         "Time/End time": 1000}, ranks=2)
    x, _, surface, depth = fields(results, "surface", "depth")
    assert results.statistics["mass"][0] == 0
    assert surface[x < 45] == pytest.approx(0.5, abs=0.02)
    assert depth[x > 65].max() < 1e-6
    assert abs(results.summary["budgets"]["mass"]["relative_defect"]) < 1e-13


def test_a_run_starts_from_another_on_a_finer_mesh(run):
    first = run("shallow_water/lake_at_rest", {"Mesh/Global refinement": 4, "Time/End time": 1,
                                               "Initial state/Surface": 0.3})
    second = run("shallow_water/lake_at_rest", {"Mesh/Global refinement": 5, "Time/End time": 2,
                                                "Initial state/File": first.files[-1]})
    assert second.statistics["mass"][0] == pytest.approx(first.statistics["mass"][0], rel=1e-12)
    assert second.statistics["max_speed"].max() < 1e-9
