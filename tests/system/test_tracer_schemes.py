"""The tracer's fluxes and time steps against exact solutions, and what they do to variance."""

import numpy as np
import pytest
from harness import CellFrame, order, sides

LINEAR = {"centred2": 2, "centred4": 4, "centred6": 6, "upwind1": 1, "upwind3": 3, "upwind5": 5}
NONLINEAR = ["flux_limited", "ppm", "mpdata", "weno_js", "weno_z"]
COARSE = {"Mesh/Global refinement": 6}


@pytest.mark.parametrize("scheme, expected", [*LINEAR.items(), ("mpdata", 2), ("weno_js", 5)])
def test_each_scheme_reaches_its_order(run, scheme, expected):
    coarse, fine = (run("tracer/translation",
                        {"Scheme": scheme, "Mesh/Global refinement": level, "Time/End time": 0.02,
                         "Time/Courant number": 0.02}).error("tracer") for level in (6, 7))
    assert order(coarse, fine) == pytest.approx(expected, abs=0.1)


def test_translation_as_shipped_is_of_fifth_order(run):
    coarse, fine = (run("tracer/translation", {"Mesh/Global refinement": level})
                    for level in (6, 7))
    assert fine.summary["cells"] == 128**2
    assert order(coarse.error("tracer"), fine.error("tracer")) >= 4.5
    assert fine.drift("mass") < 1e-13


@pytest.mark.parametrize("stepping, expected", [("ssp_rk3", 3), ("lf_am3", 3)])
def test_order_in_time(run, stepping, expected):
    coarse, fine = (run("tracer/translation",
                        {"Scheme": "centred6", "Time/Stepping": stepping, "Time/End time": 0.25,
                         "Time/Courant number": courant, "Mesh/Global refinement": 7,
                         "Output/Time between frames": 0.11}).error("tracer")
                    for courant in (0.8, 0.4))
    assert order(coarse, fine) == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize("scheme", [*LINEAR, *NONLINEAR])
def test_stirring_keeps_mass_and_constants_and_accounts_for_its_variance(run, scheme):
    results = run("tracer/stirring", {**COARSE, "Scheme": scheme, "Tracer salt/Initial": 35})
    statistics, variance = results.statistics, results.statistics["variance"]
    assert results.drift("mass") < 1e-13
    assert abs(np.r_[statistics["saltmin"], statistics["saltmax"]] / 35 - 1).max() < 1e-13
    assert CellFrame(results.files[-1]).fields["dissipation"].mean() == pytest.approx(
        variance[0] - variance[-1], abs=1e-12 * variance[0])
    if scheme.startswith(("upwind", "weno")):
        assert np.diff(variance).max() <= 1e-13 * variance[0]
        assert variance[-1] < 0.95 * variance[0]


def test_centred2_keeps_variance_and_undoes_the_stirring(run):
    long, short = (run("tracer/stirring", {**COARSE, "Scheme": "centred2",
                                           "Time/Courant number": courant})
                   for courant in (0.2, 0.1))
    assert short.drift("variance") < 1e-4 and short.error("tracer") < 1e-4
    assert order(long.drift("variance"), short.drift("variance")) > 2.9
    length = short.statistics["contour_length"]
    assert length[0] == pytest.approx(2 * np.pi * 0.2, rel=0.005)
    assert length.max() > 3 * length[0] and length[-1] == pytest.approx(length[0], rel=1e-3)


def test_the_limiter_keeps_the_bounds_and_the_hump(run):
    def hump_error(results):
        start, end = (CellFrame(results.files[index]) for index in (0, -1))
        near = np.hypot(*(end.centres[:, :2] - (0.25, 0.5)).T) < 0.18
        return abs(end.fields["tracer"] - start.fields["tracer"])[near].mean()

    free, kept = (run("tracer/rotation", {"Transport/Keep bounds": on}) for on in (False, True))
    assert free.statistics["min"].min() < -1e-4
    assert kept.statistics["min"].min() > -1e-15 and kept.statistics["max"].max() < 1 + 1e-14
    assert hump_error(kept) <= 1.1 * hump_error(free)
    assert abs(kept.summary["budgets"]["mass"]["relative_defect"]) < 1e-13


@pytest.mark.parametrize("scheme, stepping", [("centred4", "lf_am3"), ("upwind5", "ssp_rk3"),
                                              ("mpdata", "ssp_rk3")])
def test_the_limiter_keeps_the_bounds_in_three_dimensions(run, scheme, stepping):
    results = run(None, {"Model": "tracer", "Dimension": 3, "Mesh/Global refinement": 4,
                         "Scheme": scheme, "Time/Stepping": stepping, **sides(3, Type="periodic"),
                         "Transport/Keep bounds": "true", "Transport/Biharmonic diffusivity": 1e-7,
                         "Prescribed flow/Velocity": "sin(2 * pi * z); 1; cos(2 * pi * x)",
                         "Initial state/Tracer": "3 + (x < 0.5) * (y < 0.5) * (z < 0.5)"}, ranks=2)
    assert results.statistics["min"].min() > 3 - 1e-13
    assert results.statistics["max"].max() < 4 + 1e-13
    assert results.drift("mass") < 1e-13


@pytest.mark.parametrize("scheme", ["flux_limited", "ppm", "mpdata"])
def test_limited_schemes_keep_the_sign(run, scheme):
    results = run("tracer/rotation", {**COARSE, "Scheme": scheme, "Time/Courant number": 0.33})
    assert results.statistics["min"].min() > -1e-15
    assert results.error("tracer") < (0.07 if scheme == "mpdata" else 0.04)


def test_upwinding_is_as_diffusive_as_half_the_speed_times_the_spacing(run):
    results = run("tracer/translation", {"Scheme": "upwind1", "Time/End time": 0.1})
    assert results.statistics["diffusivity"][-1] == pytest.approx(0.5 / 64, rel=1e-3)
    assert CellFrame(results.files[-1]).fields["diffusivity"] == pytest.approx(0.5 / 64, rel=0.03)


def test_explicit_diffusion_decays_a_wave_and_is_not_counted_as_numerical(run):
    decay = "exp(-t * (2e-3 * (4 * pi)^2 + 4e-6 * (4 * pi)^4))"
    results = run("tracer/translation", {
        "Scheme": "centred6", "Transport/Diffusivity": 1e-3, "Time/End time": 0.5,
        "Transport/Biharmonic diffusivity": 1e-6, "Time/Courant number": 0.2,
        "Exact solution/Tracer": f"2 + (waves - 2) * {decay}"})
    assert results.error("tracer") < 5e-4
    last, first = results.statistics[-1], results.statistics[0]
    assert last["diffused"] == pytest.approx(first["variance"] - last["variance"], rel=1e-3)
    assert abs(results.summary["budgets"]["variance"]["relative_defect"]) < 1e-12


@pytest.mark.parametrize("case, ranks", [("translation", 1), ("stirring", 3)])
def test_the_spectrum_adds_up_to_the_variance(run, case, ranks):
    results = run(f"tracer/{case}", {**COARSE, "Time/End time": 0.5}, ranks)
    spectrum = np.genfromtxt(results.folder / "spectrum.csv", delimiter=",", names=True)
    assert spectrum["initial_variance"].sum() == pytest.approx(results.statistics["variance"][0])
    assert spectrum["final_variance"].sum() == pytest.approx(results.statistics["variance"][-1])
    if case == "translation":
        peak = spectrum["wavenumber"][spectrum["final_variance"].argmax()]
        assert peak == pytest.approx(4 * np.pi * np.sqrt(2), abs=np.pi)
    assert "final_variance" in (results.folder / "report.html").read_text()
