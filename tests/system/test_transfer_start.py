"""Runs that start from another run's result."""

import meshio
import numpy as np
import pytest
from harness import Results, as_options, fluctus
from meshes import simplices

# A jump beside a fast, cold gas, where the plain projection has negative pressures.
BLAST = {"Initial state/Density": "x + y < 0.7 ? 1 : 0.001",
         "Initial state/Pressure": "x + y < 0.7 ? 1e-6 : 1e-9", "Time/End time": 0}
DROPS = {"Model": "two_phase", "Prescribed flow/Velocity": "0.5 - y; x - 0.5",
         "Initial state/Level set": "min(sqrt((x - 0.4)^2 + (y - 0.6)^2) - 0.2, "
                                    "sqrt((x - 0.77)^2 + (y - 0.27)^2) - 0.025)",
         "Mesh/Global refinement": 5, "Time/End time": 0.02}


def starting_from(results, **settings):
    return {"Initial state/File": results.folder / "solution.pvd", **settings}


@pytest.mark.parametrize("dimension, ranks", [(2, 1), (2, 3), (3, 2)])
def test_euler_keeps_mass_and_energy_and_stays_admissible(run, dimension, ranks):
    velocity = "; ".join(["x < 0.4 ? 9 : -3", "y * 5", "z"][:dimension])
    first = run(None, {**BLAST, "Dimension": dimension, "Initial state/Velocity": velocity,
                       "Mesh/Global refinement": 9 - 2 * dimension}, ranks=4 - ranks)
    second = run(None, {**starting_from(first), "Dimension": dimension, "Time/End time": 1e-4,
                        "Mesh/Subdivisions": ", ".join("353"[:dimension]),
                        "Mesh/Global refinement": 3 - dimension, "Adaptation/Method": "refine",
                        "Adaptation/Levels": 4 - dimension}, ranks=ranks)
    start = np.atleast_1d(first.statistics)[-1]
    for column in "mass", "energy":
        assert second.statistics[column] == pytest.approx(start[column], rel=1e-12, abs=0)
    assert second.statistics["min_pressure"].min() > 0
    assert second.statistics["cells"][0] > (120 if dimension == 2 else 270)


@pytest.mark.parametrize("ranks", [1, 2])
def test_two_phase_keeps_the_volume_and_finds_a_small_drop(run, ranks):
    first = run(None, DROPS, ranks=3 - ranks)
    second = run(None, {**DROPS, **starting_from(first), "Initial state/Level set": 1,
                        "Mesh/Subdivisions": "3, 3", "Mesh/Global refinement": 0,
                        "Adaptation/Method": "refine", "Adaptation/Levels": 4}, ranks=ranks)
    assert second.statistics["volume"][0] == pytest.approx(first.statistics["volume"][-1], rel=1e-9)
    old, new = first.frame().interface(), second.frame(0).interface()
    assert np.linalg.norm(old[:, None] - new, axis=2).min(axis=1).max() < 1 / 200


def test_the_path_is_relative_to_the_case_and_its_content_is_checked(tmp_path):
    mesh = simplices(2, 4, 1)
    ones = np.ones(len(mesh.points))
    (tmp_path / "case.prm").write_text("subsection Initial state\n set File = state.vtu\nend\n")

    def start(settings=(), **fields):
        meshio.Mesh(mesh.points, mesh.cells, fields).write(tmp_path / "state.vtu")
        return fluctus("run", tmp_path / "case.prm", "--output", tmp_path / "out",
                       *as_options({"Time/End time": 0.001, **dict(settings)}))

    good = {"density": 2 * ones, "velocity": 0 * mesh.points, "pressure": ones}
    for done, cause in [(start(density=ones), "no point field 'velocity'"),
                        (start(**{**good, "pressure": -ones}), "point 0: the state"),
                        (start({"Dimension": 3}, **good), "the case is 3D")]:
        assert done.returncode == 2 and cause in done.stderr, done.stderr
    done = start({"Mesh/Upper corner": "2, 1"}, **good)
    assert "50% of the mesh the fields continue" in done.stderr
    assert Results(tmp_path / "out").statistics["mass"] == pytest.approx(4)
    assert f"File = {tmp_path}/state.vtu" in (tmp_path / "out/parameters.prm").read_text()
