"""report.html as Chromium shows it. SCREENSHOTS=FOLDER keeps a picture of each page."""

import os
import shutil
from pathlib import Path

import pytest
from browser import Browser
from harness import Results, as_options, fluctus, shipped

SURVEY = Path(__file__).with_name("report_survey.js").read_text()
REFINEMENT = "Mesh/Global refinement"
GAS = {"density", "velocity (magnitude)", "pressure", "schlieren of density", "mesh"}
MARKUP = "'><img src=x onerror=document.title=1><script>document.title=2<\\script>&amp; é"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("chromium is not on the PATH")
    browser = Browser(program, tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def show(browser, request):
    """Opens a run's report, checks what holds for every report, and returns its survey."""
    def survey(results):
        # Alone in a folder, it can lean on no other file of the run.
        path = results.folder / "alone" / "report.html"
        path.parent.mkdir()
        shutil.copy(results.folder / "report.html", path)
        assert [url for url in browser.open(path) if not url.startswith("data:")] == [path.as_uri()]
        if folder := os.environ.get("SCREENSHOTS"):
            browser.screenshot(Path(folder, f"{request.node.name}.png"))

        page = browser.evaluate(SURVEY)
        assert page["overflow"] == 0
        for name, picture in page["pictures"].items():
            assert picture["width"] > 200 and abs(picture["distortion"] - 1) < 0.02, name
        plotted = {plot["name"].split(" against ")[0] for plot in page["plots"]}
        header = (results.folder / "statistics.csv").read_text().splitlines()[0]
        assert plotted >= set(header.split(",")[2:])
        for plot in page["plots"]:
            assert plot["span"] > 0.2 and not plot["illegible"], plot
        rows = {row[0]: row[1:] for row in reversed(page["rows"])}
        for name, budget in results.summary["budgets"].items():
            assert float(rows[name][1]) == pytest.approx(budget["final"], rel=1e-8)
        assert bool(page["notices"]) == (results.summary["status"] != "completed")
        return page

    return survey


@pytest.mark.parametrize("case, settings, pictures", [
    pytest.param("euler/blast", {"Adaptation/Levels": 1, "Time/End time": 0.1}, GAS, id="euler"),
    pytest.param("euler/blast_3d", {REFINEMENT: 3, "Time/End time": 0.05}, GAS, id="3d"),
    pytest.param("scalar/burgers", {REFINEMENT: 5}, {"u", "mesh"}, id="steady_scalar"),
    pytest.param("shallow_water/thacker", {REFINEMENT: 5, "Time/End time": 2},
                 {"depth", "surface", "bed", "max_depth", "mesh"}, id="shallow_water"),
    pytest.param("tracer/stirring", {REFINEMENT: 5, "Time/End time": 2, "Tracer dye/Initial": "x"},
                 {"tracer", "dye", "dissipation", "diffusivity"}, id="tracer"),
    pytest.param("two_phase/rayleigh_taylor",
                 {REFINEMENT: 3, "Adaptation/Levels": 1, "Time/End time": 100},
                 {"level_set", "velocity (magnitude)", "pressure", "mesh"}, id="two_phase")])
def test_each_model_shows_its_fields(run, show, case, settings, pictures):
    page = show(run(case, settings))
    assert all(page["pictures"][name]["colours"] > 5 for name in pictures), page["pictures"]
    assert ("Spectra" in page["sections"]) == case.startswith("tracer")
    assert ("t = " in page["sections"][0]) != (case == "scalar/burgers")
    if case.startswith("two_phase"):
        assert page["pictures"]["viscosity"]["legend"] == "1 everywhere"


def test_a_failed_run_says_why(show, tmp_path):
    done = fluctus("run", shipped("euler/sod"), "-o", tmp_path, *as_options({
        "Boundary left/Type": "inflow", "Boundary left/Density": "t < 0.05 ? 1 : -1"}))
    assert done.returncode == 1
    results = Results(tmp_path)
    notice, = show(results)["notices"]
    assert results.summary["message"] in notice


def test_names_from_the_user_stay_text(run, show, tmp_path):
    (tmp_path / "square.geo").write_text(
        'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, 1, 1};\n'
        'Physical Curve("<iframe src=x>") = {4};\nPhysical Surface("gas") = {1};\n')
    (tmp_path / "<u>.csv").write_text("t,<i>\n0,1\n0.05,1.2\n0.1,1.1\n")
    title = f'</title></h1></pre>"{MARKUP}' + "wide" * 60
    page = show(run(None, text=f"""
        set Title = {title}
        subsection Mesh
          set Geometry = file
          set File = square.geo
        end
        subsection Boundary <iframe src=x>
          set Type = inflow
          set Pressure = 2
        end
        subsection Gauge "{MARKUP}
          set Position = 0.1, 0.5
          set Measurements = <u>.csv
          set Field = pressure
        end
        subsection Time
          set End time = 0.1
        end
        """))
    assert page["title"] == page["heading"] == title and title in page["parameters"]
    assert page["gauges"] == [f'"{MARKUP} at (0.1, 0.5)']
    assert "<iframe src=x>" in page["setup"] and "<u>.csv" in page["parameters"]
    assert not {"script", "iframe", "onerror", "u", "i"} & set(page["markup"])
    assert set(page["pictures"]) == GAS
    assert sum(plot["dots"] for plot in page["plots"]) == 3


def test_a_tracer_cannot_have_markup_for_a_name():
    done = fluctus("check", shipped("tracer/stirring"), "--set", "Tracer <b>/Initial=1")
    assert done.returncode == 2 and "cannot be called '<b>'" in done.stderr
