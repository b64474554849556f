"""Values at points against time, in gauges.csv and in the report."""

import csv
import html
import re

import numpy as np
import pytest
from harness import reference_data, refusal, sides


def read_gauges(results):
    with open(results.folder / "gauges.csv", newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows, dtype=float).T))


def value_in(frame, field, point):
    """By the barycentric coordinates in the simplex that holds the point best."""
    corners = frame.points[frame.cells][:, :, :len(point)]
    weights = np.linalg.solve((corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1),
                              (point - corners[:, 0])[:, :, None])[:, :, 0]
    weights = np.column_stack([1 - weights.sum(axis=1), weights])
    cell = weights.min(axis=1).argmax()
    return weights[cell] @ frame.fields[field][frame.cells[cell]]


def measured_dots(results):
    """In the plot's pixels, where y points down."""
    report = (results.folder / "report.html").read_text()
    return np.array(re.findall(r'<circle cx="(.*?)" cy="(.*?)"', report), dtype=float)


def positions(points):
    return {f"Gauge {name}/Position": ", ".join(map(str, x)) for name, x in points.items()}


POINTS = {"centre": (0.5, 0.5), "corner": (1, 1), "side": (0, 0.3), "inside": (0.61, 0.37)}
BLAST = positions(POINTS) | {
    "Mesh/Global refinement": 4, "Time/End time": 0.1,
    "Initial state/Pressure": "x^2 + (y - 0.3)^2 < 0.02 ? 30 : 1"}


def test_gauges_follow_a_changing_mesh_on_three_ranks(run):
    results = run(None, BLAST | {"Adaptation/Method": "refine", "Adaptation/Levels": 1,
                                 "Output/Time between frames": 0.025}, ranks=3)
    gauges = read_gauges(results)
    assert len(set(results.statistics["cells"])) > 1
    assert list(gauges)[:5] == ["time", "centre.density", "centre.velocity_x", "centre.velocity_y",
                                "centre.pressure"]
    assert np.array_equal(gauges["time"], results.statistics["time"])
    for index, time in enumerate(results.times):
        frame, row = results.frame(index), list(gauges["time"]).index(time)
        for name, point in POINTS.items():
            assert gauges[f"{name}.pressure"][row] == pytest.approx(
                value_in(frame, "pressure", point), rel=1e-13)
            assert gauges[f"{name}.velocity_y"][row] == pytest.approx(
                value_in(frame, "velocity", point)[1], abs=1e-13)


def test_ranks_agree(run):
    settings = BLAST | {"Time/End time": 0.03}
    first, *others = (read_gauges(run(None, settings, ranks)) for ranks in (1, 2, 3))
    assert np.ptp(first["side.pressure"]) > 1
    for other in others:
        for column, values in first.items():
            assert other[column] == pytest.approx(values, abs=1e-11)


def test_the_monai_files_are_read_as_they_are(run):
    bed, wave, measured = (reference_data(f"data/monai/{name}") for name in (
        "Benchmark_2_Bathymetry.asc", "Benchmark_2_input.txt", "output_ch5-7-9.txt"))
    results = run(None, {
        "Mesh/Upper corner": "5.488, 3.402", "Mesh/Global refinement": 3, "Time/End time": 0.52,
        "Data bed/File": bed, "Data bed/Values at": "nodes", "Data wave/File": wave,
        "Initial state/Density": "1 + bed(x, y)", "Initial state/Pressure": "1 + wave(22.5)",
        "Gauge ch7/Position": "5.488, 3.402 / 3", "Gauge ch7/Measurements": measured,
        "Gauge ch7/Column": "ch7", "Gauge ch7/Scale": 0.01, "Gauge ch7/Field": "velocity_x"})
    start = results.frame(0)
    # Some of the mesh's nodes are among the raster's.
    column, row = start.points[:, :2].T / 0.014
    shared = np.isclose(column, column.round()) & np.isclose(row, row.round())
    assert shared.sum() >= 18
    heights = np.loadtxt(bed, skiprows=6)[::-1][row.round().astype(int), column.round().astype(int)]
    assert start.fields["density"][shared] == pytest.approx(1 + heights[shared], abs=1e-12)
    assert start.fields["pressure"] == pytest.approx(1 + np.loadtxt(wave, skiprows=1)[-1, 1])
    times, values = np.loadtxt(measured, skiprows=1)[:11, [0, 2]].T
    dots = measured_dots(results)
    assert np.corrcoef(dots[:, 0], times)[0, 1] > 0.999
    assert np.corrcoef(dots[:, 1], values)[0, 1] < -0.999


def test_a_series_drives_an_inflow_and_measurements_are_plotted(run, tmp_path):
    name = '=1+1, "<b>"'
    (tmp_path / "inflow.txt").write_text("time  density\n0 1\n1 0.9\n")
    (tmp_path / "measured.csv").write_text("t,other,rho (%)\n0,1,100\n0.1,1,\n0.25,1,97.5\n9,1,0\n")
    results = run(None, sides(3, Type="inflow", Density="fall(t - x / 4)") | {
        "Dimension": 3, "Mesh/Global refinement": 2, "Time/End time": 0.25,
        "Data fall/File": tmp_path / "inflow.txt", "Data fall/Beyond": "hold",
        "Initial state/Velocity": "4; 0; 0", "Gauge g/Position": "0, 0.3, 0.6",
        "Gauge g/Measurements": tmp_path / "measured.csv", "Gauge g/Column": "rho",
        "Gauge g/Scale": 0.01, "Gauge g/Field": "Density",
    }, text=f"subsection Gauge {name}\nset Position = 1, 0, 1\nend\n")
    gauges = read_gauges(results)
    assert gauges["g.density"][-1] == pytest.approx(0.975, abs=1e-3)
    assert gauges[f"'{name}.velocity_x"] == pytest.approx(4)

    report = (results.folder / "report.html").read_text()
    assert "<b>&quot;" not in report and f"<h3>{html.escape(name)}" in report
    assert "schlieren of density" in report and report.count(">measured<") == 1
    assert measured_dots(results) == pytest.approx(np.array([[84, 28], [420, 200]]), abs=7)


def test_any_model_has_gauges(run):
    results = run("two_phase/zalesak", positions({"g": (0.3, 0.4)}) | {"Time/End time": 0})
    gauges, frame = read_gauges(results), results.frame()
    assert gauges["g.level_set"] == pytest.approx([value_in(frame, "level_set", (0.3, 0.4))])


@pytest.mark.parametrize("settings, message", [
    ({"Gauge far/Position": "0.5, 1.001"}, "Gauge far/Position: the point (0.5, 1.001) is outside"),
    ({"Gauge g/Position": "0, 0", "Gauge g/Field": "presure"}, "Did you mean 'pressure'?")])
def test_a_bad_gauge_is_refused_before_the_run(tmp_path, settings, message):
    assert message in refusal(tmp_path, settings, "run", ranks=2)
