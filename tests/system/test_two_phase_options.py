"""Boundaries, level-set options, ranks and failures of the two-phase model."""

import numpy as np
import pytest
from harness import Results, as_options, fluctus, order, shipped, sides

REFINEMENT = "Mesh/Global refinement"
STILL = {"Model": "two_phase", REFINEMENT: 3, "Time/End time": 0, "Stokes solver/Tolerance": 1e-10}
COARSE = {REFINEMENT: 3, "Adaptation/Levels": 1, "Time/End time": 150}
DISC = "sqrt((x - 0.4)^2 + (y - 0.5)^2) - 0.2"


def periodic(*names):
    return {f"Boundary {name}/Type": "periodic" for name in names}


@pytest.mark.parametrize("dimension", [2, 3])
def test_channel_flow_between_given_velocities(run, dimension):
    profile = "y * (1 - y); 0" + "; 0" * (dimension == 3)
    results = run(None, {
        **STILL, "Dimension": dimension, REFINEMENT: 2,
        "Materials/Gravity": ";".join("0" * dimension),
        "Boundary left/Type": "velocity", "Boundary left/Velocity": profile,
        "Boundary right/Type": "velocity", "Boundary right/Velocity": profile,
        **(periodic("front", "back") if dimension == 3 else {}),
        "Exact solution/Velocity": profile, "Exact solution/Pressure": "1 - 2 * x"}, ranks=2)
    assert max(results.error("velocity"), results.error("pressure")) < 1e-8


def test_fluid_pushed_out_of_an_open_top_is_booked(run):
    results = run(None, {
        **STILL, "Time/End time": 1, "Initial state/Level set": "y - 0.3", "Fluid 1/Density": 2,
        "Fluid 2/Density": 0, "Boundary bottom/Type": "velocity",
        "Boundary bottom/Velocity": "0; 0.4 * t", "Boundary top/Type": "open",
        "Boundary top/Pressure": 5, "Boundary left/Type": "free_slip",
        "Boundary right/Type": "free_slip",
        "Exact solution/Pressure": "5 + 2 * max(0, 0.5 - y)"})
    assert results.frame().interface()[:, 1] == pytest.approx(0.5, abs=1e-4)
    assert results.summary["budgets"]["volume"]["inflow"] == pytest.approx(0.2)
    assert results.error("pressure") < 1e-3


def test_a_laminate_gives_couette_flow_its_exact_stress(run):
    """The interface lies inside a row of cells, on a periodic mesh with hanging nodes."""
    frame = run(None, {
        **STILL, **periodic("left", "right"), "Adaptation/Method": "refine", "Adaptation/Levels": 2,
        "Initial state/Level set": "y - 0.3", "Fluid 2/Viscosity": 100,
        "Boundary top/Type": "velocity", "Boundary top/Velocity": "1; 0"}, ranks=3).frame()
    y = frame.points[:, 1]
    exact = np.where(y < 0.3, y, 0.3 + (y - 0.3) / 100) / (0.3 + 0.7 / 100)
    assert abs(frame.fields["velocity"][:, 0] - exact)[abs(y - 0.3) > 1 / 32].max() < 1e-6


def test_a_wholly_periodic_box_does_not_drift(run):
    coarse, fine = (run(None, {
        **STILL, **sides(2, Type="periodic"), REFINEMENT: n,
        "Fluid 1/Density": "3 + 4 * pi^2 * sin(2 * pi * x)",
        "Exact solution/Velocity": "0; -sin(2 * pi * x)"}, ranks=2) for n in (3, 4))
    assert order(coarse.error("velocity"), fine.error("velocity")) > 2.8


@pytest.mark.parametrize("wave", [0, 0.03])
def test_a_stable_interface_inside_cells_comes_to_rest(run, wave):
    """Without the hydrostatic kink taken out, currents of 1e-5 would never stop."""
    results = run(None, {**STILL, "Time/End time": 5e3, "Fluid 1/Density": 2,
                         "Boundary left/Type": "free_slip", "Boundary right/Type": "free_slip",
                         "Initial state/Level set": f"y - 0.31 + {wave} * cos(9 * x)",
                         "Stokes solver/Tolerance": 1e-5})
    assert results.statistics["vrms"][-1] < 2e-7 and results.summary["steps"] < 600


def test_the_coupled_scheme_is_second_order_in_time(run):
    a, b, c = (run("two_phase/rayleigh_taylor", {
        "Adaptation/Method": "none", "Time/End time": 160, "Time/Max time step": step,
        "Time/Max velocity change": 0.5, "Time/Courant number": 4,
        "Stokes solver/Tolerance": 1e-9}).statistics["vrms"][-1] for step in (8, 4, 2))
    assert order(a - b, b - c) > 1.8


def test_ranks_agree(run):
    first, *others = (run("two_phase/rayleigh_taylor_1b", {**COARSE, "Time/End time": 40}, ranks)
                      for ranks in (1, 2, 3))
    for results in others:
        assert abs(results.statistics["vrms"][-1] / first.statistics["vrms"][-1] - 1) < 1e-3


def test_more_ranks_than_cells(run):
    one, three = (run("two_phase/rayleigh_taylor", {
        REFINEMENT: 1, "Adaptation/Method": "none", "Time/End time": 20}, ranks)
        for ranks in (1, 3))
    assert three.statistics["vrms"][-1] == pytest.approx(one.statistics["vrms"][-1], rel=1e-3)


@pytest.mark.parametrize("option", [
    {"Level set/Advection": "midpoint"}, {"Materials/Ramp width": 0.5},
    {"Level set/Volume correction": "local"}, {"Level set/Refinement": 1},
    {"Initial state/Level set": "1e6 * (y - 0.2 - amplitude * cos(pi * x / width)) * (1 + x)"}])
def test_options_give_the_same_plume(run, run_once, option):
    settings = {**COARSE, REFINEMENT: 4}
    results = run("two_phase/rayleigh_taylor", {**settings, **option})
    reference = run_once("two_phase/rayleigh_taylor", settings).statistics["vrms"][-1]
    assert results.statistics["vrms"][-1] == pytest.approx(reference, rel=0.03)
    assert results.drift("volume") < 1e-4


@pytest.mark.parametrize("function",
                         ["r^2 - 0.04", "r < 0.2 ? -1 : 1", "1e-9 * tanh(99 * (r - 0.2))"])
def test_any_initial_function_becomes_a_distance(run, function):
    frame = run(None, {**STILL, REFINEMENT: 4, "Prescribed flow/Velocity": "0; 0",
                       "Definitions": f"r = {DISC} + 0.2", "Initial state/Level set": function},
                ranks=2).frame()
    distance = np.hypot(frame.points[:, 0] - 0.4, frame.points[:, 1] - 0.5) - 0.2
    assert abs(frame.fields["level_set"] - distance)[abs(distance) < 3 / 64].max() < 0.1 / 64


@pytest.mark.parametrize("scheme", ["midpoint", "one_step"])
def test_reinitialising_at_every_step_leaves_the_interface_in_place(run, scheme):
    results = run(None, {
        **STILL, REFINEMENT: 4, "Time/End time": 1, "Prescribed flow/Velocity": "0; 0",
        "Initial state/Level set": f"({DISC}) * (0.9 + 0.25 * x)",
        "Level set/Volume correction": "none",
        "Level set/Reinitialisation/When": "regularly",
        "Level set/Reinitialisation/Steps between": 1,
        "Level set/Reinitialisation/Scheme": scheme}, ranks=2)
    assert results.summary["interventions"]["reinitialisations"] == 20
    frame = results.frame()
    x, y, _ = frame.interface().T
    assert abs(np.hypot(x - 0.4, y - 0.5) - 0.2).max() < 0.05 / 64
    distance = np.hypot(frame.points[:, 0] - 0.4, frame.points[:, 1] - 0.5) - 0.2
    assert abs(frame.fields["level_set"] - distance)[abs(distance) < 3 / 64].max() < 0.15 / 64


def test_the_local_correction_leaves_a_distant_drop_alone(run):
    """A shear shreds the upper drop, and the lower one is at rest."""
    results = run(None, {
        **STILL, REFINEMENT: 4, "Time/End time": 3, **periodic("left", "right"),
        "Initial state/Level set": "min(sqrt((x - 0.5)^2 + (y - 0.75)^2) - 0.08, "
                                   "sqrt((x - 0.5)^2 + (y - 0.2)^2) - 0.1)",
        "Prescribed flow/Velocity": "4 * max(0, y - 0.55); 0",
        "Level set/Volume correction": "local",
        "Level set/Reinitialisation/When": "never"})
    before, after = ((points := results.frame(i).interface())[points[:, 1] < 0.4] for i in (0, -1))
    assert abs(after - before).max() < 1e-6
    assert np.ptp(results.statistics["volume"]) < 0.05 * results.statistics["local_correction"][-1]


@pytest.mark.parametrize("correction, growth", [("full", 1), ("local", np.exp(0.4))])
def test_a_divergent_velocity_is_never_corrected_in_silence(tmp_path, correction, growth):
    done = fluctus("run", shipped("two_phase/reversed_vortex"), "-o", tmp_path, *as_options(
        {REFINEMENT: 3, "Prescribed flow/Velocity": "0.05 * (x - 0.5); 0",
         "Level set/Volume correction": correction}))
    assert done.stderr.count("5% of fluid 1") == (correction == "full")
    assert 1 + Results(tmp_path).drift("volume") == pytest.approx(growth, rel=1e-3)


def test_no_interface_is_legal(run):
    results = run("two_phase/rayleigh_taylor", {**COARSE, "Initial state/Level set": 1})
    assert results.statistics["volume"].max() == 0 and results.statistics["vrms"].max() < 1e-9


@pytest.mark.parametrize("settings, words", [
    ({"Fluid 2/Viscosity": 0}, ["Fluid 2/Viscosity", "positive"]),
    ({"Fluid 2/Viscosity": "0.9 - y"}, ["Fluid 2/Viscosity", "positive", "y = 0.9"]),
    ({"Boundary left/Type": "velocity", "Boundary left/Velocity": "y; 0"}, ["net inflow of 0.5"]),
    ({"Boundary left/Velocity": "0; 1"}, ["Type = velocity"]),
    ({"Initial state/Level set": "log(y - 0.5)"}, ["Level set", "NaN"]),
    (sides(2, Type="open"), ["spinning"])])
def test_bad_input(tmp_path, settings, words):
    done = fluctus("run", shipped("two_phase/rayleigh_taylor"), "-o", tmp_path / "out",
                   *as_options(settings), ranks=2)
    message, = done.stderr.splitlines()
    assert done.returncode == 2 and all(word in message for word in words), message


def test_a_stalled_solver_tries_harder_and_says_so(tmp_path):
    done = fluctus("run", shipped("two_phase/rayleigh_taylor_1c"), "-o", tmp_path, *as_options(
        {"Time/End time": 0, "Adaptation/Method": "none", REFINEMENT: 5,
         "Stokes solver/Max iterations": 25}), ranks=2)
    assert done.returncode == 0 and done.stderr.count("stronger preconditioner") == 1
    assert Results(tmp_path).statistics["vrms"] == pytest.approx(1.44185e-3, rel=0.01)


def test_a_solver_that_fails_keeps_the_last_good_state(tmp_path):
    done = fluctus("run", shipped("two_phase/rayleigh_taylor"), "-o", tmp_path, *as_options(
        {**COARSE, "Stokes solver/Max iterations": 45,
         "Fluid 2/Viscosity": "t < 10 ? 1 : 10^(12 * sin(40 * x) * sin(40 * y))"}), ranks=2)
    assert done.returncode == 1
    assert "residual over the load went" in done.stderr and "Max iterations" in done.stderr
    results = Results(tmp_path)
    assert results.summary["status"] == "failed" and 0 < results.times[-1] < 10
