"""Steady gas flows, their two solvers, and every scheme on a system."""

import numpy as np
import pytest
from harness import Results, as_options, fluctus, order, shipped, sides
from scipy.interpolate import LinearNDInterpolator

SCHEMES = ["blend", "n", "lda", "psi", "b", "supg", "roe", "muscl"]
SMALL = {"Mesh/Global refinement": 5}


def along(frame, field, x, y):
    return LinearNDInterpolator(frame.points[:, :2], frame.fields[field].ravel())(x, y)


def assert_jet_is_exact(frame, tolerance):
    """At x = 0.9, in the middle of the two uniform wedges."""
    for degrees, density in ((14.8, 0.871866), (-1, 0.657347)):
        y = 0.5 + 0.9 * np.tan(np.radians(degrees + np.linspace(-2, 2, 9)))
        assert along(frame, "pressure", 0.9, y) == pytest.approx(0.555792, rel=tolerance)
        assert along(frame, "density", 0.9, y) == pytest.approx(density, rel=tolerance)


def test_jet_interaction_has_the_exact_state(run):
    results = run("euler/jet_interaction", ranks=2)
    assert_jet_is_exact(results.frame(), 0.01)
    assert results.statistics["residual"][0] == 1
    assert results.statistics["residual"][-1] <= 1e-6
    assert all(abs(b["relative_defect"]) < 1e-5 for b in results.summary["budgets"].values())


def test_adapting_between_solves_beats_the_uniform_mesh(run):
    uniform = run("euler/jet_interaction", {"Mesh/Global refinement": 6})
    adapted = run("euler/jet_interaction", {"Mesh/Global refinement": 4, "Adaptation/Levels": 3,
                                            "Adaptation/Method": "refine"}, ranks=3)
    assert len(set(adapted.statistics["nodes"])) > 2
    assert adapted.statistics["residual"][-1] <= 1e-6
    assert adapted.error("density") < 0.6 * uniform.error("density")


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_implicit_solver_takes_a_tenth_of_the_steps(run, run_once, ranks):
    settings = {"Mesh/Global refinement": 6, "Scheme": "n", "Steady/Tolerance": 1e-8}
    explicit = run_once("euler/jet_interaction", settings)
    implicit = run("euler/jet_interaction", {**settings, "Steady/Solver": "implicit"}, ranks)
    assert implicit.statistics["residual"][-1] <= 1e-8
    assert 10 * implicit.summary["steps"] <= explicit.summary["steps"]
    assert abs(implicit.frame().differences("density", explicit.frame())).max() < 1e-6


def test_the_implicit_solver_allows_ranks_with_no_cells(run):
    results = run("scalar/burgers", {"Mesh/Global refinement": 0, "Steady/Solver": "implicit"}, 3)
    assert results.statistics["residual"][-1] <= 1e-6


def test_cylinder_has_a_clean_bow_shock(run):
    frame = run("euler/cylinder_mach10").frame()
    x = np.linspace(-1.6, -1.001, 1200)

    def crossing(y, share):
        """Where the pressure has made that share of the normal shock's rise."""
        return x[np.argmax(along(frame, "pressure", x, y) > 1 + share * 115.5)]

    assert along(frame, "pressure", x[-1], 0) == pytest.approx(129.217, rel=0.02)
    assert -1 - crossing(0, 0.5) == pytest.approx(0.404, rel=0.05)
    assert crossing(0, 0.9) - crossing(0, 0.1) < 3 * 0.025
    # A carbuncle would bulge out of the parabola.
    heights = np.linspace(-0.4, 0.4, 17)
    shock = np.array([crossing(y, 0.5) for y in heights])
    parabola = np.polyval(np.polyfit(heights**2, shock, 1), heights**2)
    assert abs(shock - parabola).max() < 0.4 * 0.025


def test_shock_wedge_is_symmetric_and_sheds_two_vortices(run):
    results = run("euler/shock_wedge", {"Mesh/Size factor": 1.5}, ranks=2)
    assert results.times == [0, 0.25, 0.5, 0.6875]
    frame = results.frame(2)
    x, y = np.meshgrid(np.linspace(0.11, 0.9, 80), np.linspace(0.01, 0.49, 50))
    upper, lower = along(frame, "pressure", x, y), along(frame, "pressure", x, -y)
    assert abs(upper - lower).mean() < 0.01 * upper.mean()
    for pressure in (upper, lower):
        core = np.argmin(pressure)
        assert pressure.min() < 0.9 and np.hypot(x.flat[core] - 0.1, y.flat[core] - 1 / 6) < 0.2


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_that_does_not_converge_fails_and_keeps_its_best_state(tmp_path, ranks):
    done = fluctus("run", shipped("euler/jet_interaction"), "-o", tmp_path / "out",
                   *as_options({**SMALL, "Steady/Max steps": 60}), ranks=ranks)
    assert done.returncode == 1
    assert done.stderr.count("has not converged in 60 steps") == 1
    results = Results(tmp_path / "out")
    assert results.summary["status"] == "failed"
    assert f"{results.statistics['residual'].min():.3g}" in done.stderr
    assert results.error("density") < 0.04  # it starts at 0.1


@pytest.mark.parametrize("scheme", SCHEMES[1:])
def test_every_scheme_solves_a_steady_and_an_unsteady_system(run, scheme):
    jet = run("euler/jet_interaction", {**SMALL, "Scheme": scheme, "Steady/Tolerance": 1e-3})
    assert jet.error("density") < (0.06 if scheme in ("n", "roe") else 0.032)
    sod = run("euler/sod", {"Scheme": scheme})
    assert sod.error("density") < (0.012 if scheme in ("n", "roe", "lda") else 0.007)
    assert sod.drift("mass") < 1e-13


def test_space_time_is_second_order_for_a_system(run):
    wave = "1 + 0.02 * sin(2 * pi * (x + y - 1.5 * t))"
    coarse, fine = (run(None, {"Mesh/Global refinement": level, **sides(2, Type="periodic"),
                               "Initial state/Density": wave, "Exact solution/Density": wave,
                               "Initial state/Velocity": "1; 0.5", "Time/Stepping": "space_time",
                               "Time/End time": 0.125, "Time/Max time step": 0.5 / 2**level})
                    for level in (4, 5))
    assert order(coarse.error("density"), fine.error("density")) > 1.9


def test_space_time_keeps_mass_and_energy_between_walls(run):
    results = run(None, {"Mesh/Global refinement": 4, "Time/Stepping": "space_time",
                         "Initial state/Pressure": "x + y < 0.5 ? 3 : 1", "Time/End time": 0.3}, 2)
    assert results.drift("mass") < 1e-13 and results.drift("energy") < 1e-13
    assert results.summary["interventions"]["unconverged_steps"] == 0


@pytest.mark.parametrize("case, settings, words", [
    ("euler/sod", {"Scheme": "pis"}, ["Scheme", "Did you mean 'psi'"]),
    ("euler/sod", {"Scheme": "roe", "Time/Stepping": "space-time"}, ["no space-time form", "lda"]),
    ("scalar/burgers", {"Time/Courant number": 0.7}, ["Courant number", "at most 0.4"]),
    ("scalar/burgers", {"Scalar law/Velocity": "1; 0"}, ["Flux", "'Velocity' is given as well"]),
    ("scalar/burgers", {"Scalar law/Flux": "sqrt(u); u"}, ["Flux", "NaN", "solution is -"]),
    ("scalar/circular_advection", {"Scalar law/Velocity": "u; 1"}, ["depends on u", "'Flux'"]),
    ("shallow_water/thacker", {"Initial state/Surface": 0}, ["Surface", "'Depth' is given"]),
    ("shallow_water/thacker", {"Initial state/Depth": "x - 1"}, ["Depth", "not be negative"]),
    ("shallow_water/thacker", {"Shallow water/Bed": "t"}, ["Bed", "depends on time"]),
    ("shallow_water/thacker", {"Dimension": 3}, ["Dimension", "Choose 2"]),
    ("shallow_water/thacker", {"Time/Stepping": "space_time"}, ["Stepping", "dry ground at x"]),
])
def test_bad_input(case, settings, words):
    done = fluctus("check", shipped(case), *as_options(settings))
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1
    assert all(word in done.stderr for word in words), done.stderr
