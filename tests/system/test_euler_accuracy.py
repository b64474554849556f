"""The Euler solver against exact solutions and published values."""

import subprocess
import sys

import exact_riemann
import numpy as np
import pytest
from harness import order, reference_data, sides

REFINEMENT = "Mesh/Global refinement"
TUBES = {
    "sod": ((1, 0, 1), (0.125, 0, 0.1), 1.4, 0.5, 0.303130),
    "near_vacuum": ((1, -2, 0.4), (1, 2, 0.4), 1.4, 0.5, 0.00189387),
    "leblanc": ((1, 0, 1 / 15), (1e-3, 0, 2e-10 / 3), 5 / 3, 0.326733, 5.15578e-4),
}


def test_double_mach_as_shipped(run):
    results = run("euler/double_mach", ranks=2)
    frame = results.frame()
    (x, y, _), dense = frame.points.T, frame.fields["density"] > 4.5
    stem = [x[dense & (abs(y - row / 256) < 1e-9)].max() for row in range(80)]
    assert stem[5] == pytest.approx(2.784, rel=0.01)
    # A carbuncle runs ahead along the wall; the true stem leans back by about a tenth.
    assert np.abs(stem - np.polyval(np.polyfit(range(80), stem, 1), range(80))).max() < 0.01
    assert stem[0] - stem[-1] < 0.05
    assert max(abs(b["relative_defect"]) for b in results.summary["budgets"].values()) < 1e-12

    oracle = [sys.executable, "-B", reference_data("oracles/double_mach_error.py")]
    assert float(subprocess.check_output([*oracle, results.folder / "solution.pvd"])) <= 0.065


def test_vortex_is_second_order(run):
    coarse, fine = (run("euler/isentropic_vortex", {REFINEMENT: n}, 9 - n) for n in (7, 8))
    for field in "density", "velocity", "pressure":
        assert order(coarse.error(field), fine.error(field)) >= 1.9


def test_a_moving_mesh_resolves_the_vortex_like_its_finer_levels(run):
    adaptive = run("euler/isentropic_vortex", {
        REFINEMENT: 6, "Adaptation/Method": "refine", "Adaptation/Levels": 2,
        "Adaptation/Fields": "density", "Adaptation/Target error": 5e-4, "Adaptation/Margin": 2})
    uniform = run("euler/isentropic_vortex", {REFINEMENT: 7})
    assert len(set(adaptive.statistics["cells"])) > 10
    assert adaptive.summary["cells"] < uniform.summary["cells"]
    assert adaptive.error("density") < uniform.error("density")


def test_a_wave_round_a_periodic_cube_is_second_order(run):
    wave = "1 + 0.01 * sin(2 * pi * (x + y - z - t))"
    coarse, fine = (run(None, {
        "Dimension": 3, REFINEMENT: n, "Time/End time": 0.2, "Initial state/Density": wave,
        "Initial state/Velocity": "1; 0.5; 0.5", "Exact solution/Density": wave,
        **sides(3, Type="periodic")}, ranks=2) for n in (4, 5))
    assert order(coarse.error("density"), fine.error("density")) >= 1.9


@pytest.mark.parametrize("name", TUBES)
def test_shipped_shock_tubes_converge(run, name):
    left, right, gamma, jump, published = TUBES[name]
    assert exact_riemann.star(left, right, gamma)[0] == pytest.approx(published, rel=1e-5)
    errors = []
    for n in 1, 3:
        results = run(f"euler/{name}", {"Mesh/Upper corner": "1, 1/128", REFINEMENT: n})
        frame = results.frame()
        speed = (frame.points[:, 0] - jump) / results.times[-1]
        exact = exact_riemann.density(speed, left, right, gamma)
        errors.append(128 * frame.integral(abs(frame.fields["density"] - exact)))
        assert results.error("density") == pytest.approx(errors[-1], rel=0.2)
        assert results.statistics["min_pressure"].min() > 0
    assert errors[1] < min(0.5 * errors[0], 0.004)


@pytest.mark.parametrize("angle", [0, 27])
@pytest.mark.parametrize("left, right, end", [((1, 0, 1), (0.125, 0, 0.1), 0.12),
                                              ((1, 0, 1000), (1, 0, 0.01), 0.006)])
def test_oblique_and_strong_tubes_converge(run, angle, left, right, end):
    normal = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle)), 0])
    ahead = f"(x - 0.5) * {normal[0]} + (y - 0.5) * {normal[1]} > 1e-9"
    errors = []
    for n in 6, 8:
        frame = run(None, {REFINEMENT: n, "Time/End time": end, **sides(2, Type="outflow"),
                           "Initial state/Density": f"{ahead} ? {right[0]} : {left[0]}",
                           "Initial state/Pressure": f"{ahead} ? {right[2]} : {left[2]}"},
                    ranks=2 if n == 6 and angle else 1).frame()
        exact = exact_riemann.density((frame.points - 0.5) @ normal / end, left, right)
        beyond_the_sides = abs(frame.points[:, 1] - 0.5) <= 0.2
        errors.append(abs(frame.fields["density"] - exact)[beyond_the_sides].mean())
    assert errors[1] < 0.55 * errors[0]


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("kind, speed", [("wall", 0), ("periodic", 0), ("periodic", 10),
                                         ("inflow", 0), ("outflow", 0), ("outflow", 3)])
def test_noise_does_not_grow_at_the_default_time_step(run, dimension, kind, speed):
    phase = "x * x + 3 * y * y * x + y" + " + 777 * z * z" * (dimension == 3)
    results = run(None, {
        "Dimension": dimension, REFINEMENT: 6 - dimension, "Time/End time": 5,
        "Initial state/Velocity": ";".join(map(str, [speed, speed / 3, 0][:dimension])),
        "Initial state/Pressure": f"1 + 1e-6 * sin(1e4 * ({phase}))",
        **sides(dimension, Type=kind)})
    assert abs(results.frame().fields["pressure"] - 1).max() < 5e-6
