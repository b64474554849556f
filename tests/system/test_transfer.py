"""`fluctus transfer`, judged by integrals that are computed here."""

import itertools

import meshio
import numpy as np
import pytest
from harness import fluctus, order, reference_data
from meshes import boxes, integral, simplices, volumes, vtu_bytes


def linear(points):
    return 1 + points @ [2, -3, 0.5]


def smooth(points):
    x, y, z = points.T
    return np.sin(4 * x + 1) * np.cos(3 * y - 1) * np.cos(2 * z - 1)


def with_fields(mesh):
    random, x = np.random.default_rng(0), mesh.points
    mesh.point_data = {"linear": linear(x), "smooth": smooth(x), "one": np.ones(len(x)),
                       "step": 1. * (x.sum(axis=1) < 0.9), "noise": random.random((len(x), 3))}
    mesh.cell_data = {"patches": [random.random(len(block)) for block in mesh.cells]}
    return mesh


@pytest.fixture
def transfer(tmp_path):
    """Takes meshes or paths, and returns the result with the program's output as `done`."""
    numbers = itertools.count()

    def as_file(mesh):
        if not isinstance(mesh, meshio.Mesh):
            return mesh
        path = tmp_path / f"mesh-{next(numbers)}.vtu"
        mesh.write(path)
        return path

    def run_transfer(source, target, *options, ranks=1, refused_for=None):
        path = tmp_path / f"result-{next(numbers)}.vtu"
        done = fluctus("transfer", as_file(source), as_file(target), "-o", path, *options,
                       ranks=ranks, timeout=60)
        if refused_for is not None:
            assert done.returncode == 2 and done.stderr.count("fluctus: error") == 1, done.stderr
            assert refused_for in done.stderr and not list(tmp_path.glob(path.name + "*"))
            return None
        assert done.returncode == 0, done.stderr
        result = meshio.read(path)
        result.done, result.path = done, path
        return result

    return run_transfer


def assert_conserved(source, result):
    for name, values in source.point_data.items():
        change = integral(result, result.point_data[name]) - integral(source, values)
        assert np.all(abs(change) < 1e-12 * integral(source, abs(values))), name
    assert volumes(result) @ result.cell_data["patches"][0] == pytest.approx(
        volumes(source) @ source.cell_data["patches"][0], rel=1e-12, abs=0)


def assert_bounded(source, result):
    for name, values in source.point_data.items():
        assert np.all(result.point_data[name].min(axis=0) >= values.min(axis=0)), name
        assert np.all(result.point_data[name].max(axis=0) <= values.max(axis=0)), name
    before, after = (np.concatenate(mesh.cell_data["patches"]) for mesh in (source, result))
    assert before.min() <= after.min() and after.max() <= before.max()


def assert_linear(result):
    assert abs(result.point_data["linear"] - linear(result.points)).max() < 1e-9


@pytest.mark.parametrize("dimension, n_source, n_target",
                         [(2, 31, 24), (2, 3, 60), (2, 60, 2), (3, 7, 6), (3, 2, 9), (3, 9, 2)])
def test_random_meshes_keep_integrals_bounds_and_linear_fields(transfer, dimension, n_source,
                                                               n_target):
    source = with_fields(simplices(dimension, n_source, 1))
    result = transfer(source, simplices(dimension, n_target, 2))
    assert result.done.stderr == "" and "noise[2]" in result.done.stdout
    assert result.point_data["smooth"].dtype == np.float64
    assert_conserved(source, result)
    assert_bounded(source, result)
    assert_linear(result)


@pytest.mark.parametrize("dimension, n", [(2, 32), (3, 8)])
def test_second_order(transfer, dimension, n):
    errors = []
    for size in n, 2 * n:
        result = transfer(with_fields(simplices(dimension, size * 7 // 8, 3)),
                          simplices(dimension, size, 4))
        error = result.point_data["smooth"] - smooth(result.points)
        errors.append(np.sqrt(integral(result, error**2)))
    assert order(*errors) > 1.9


@pytest.mark.parametrize("dimension, shapes", [
    (2, ["quad"]), (2, ["quad", "triangle"]), (3, ["hexahedron", "wedge", "pyramid"])])
def test_through_other_shapes_and_back(transfer, dimension, shapes):
    source = with_fields(simplices(dimension, 4, 5))
    between = transfer(source, boxes(dimension, 3, 6, shapes))
    again = transfer(between.path, boxes(dimension, 4, 7, shapes))
    result = transfer(again.path, simplices(dimension, 3, 8))
    for mesh in between, again, result:
        assert mesh.done.stderr == ""
        assert_bounded(source, mesh)
        assert_linear(mesh)
    assert_conserved(source, result)


def test_a_dart(transfer):
    points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0.1, 0.15, 0)]
    darts = meshio.Mesh(points, [("quad", [(0, 1, 4, 3), (1, 2, 3, 4)])])
    source = with_fields(simplices(2, 5, 1))
    result = transfer(transfer(source, darts).path, simplices(2, 4, 2))
    assert_conserved(source, result)
    assert_linear(result)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_same_mesh_changes_nothing(transfer, dimension):
    source = with_fields(simplices(dimension, 5, 1))
    result = transfer(source, source)
    for name, values in source.point_data.items():
        assert result.point_data[name] == pytest.approx(values, abs=1e-11)


def test_plain_galerkin_overshoots_where_the_default_does_not(transfer):
    source = with_fields(simplices(2, 20, 1))
    result = transfer(source, simplices(2, 17, 2), "--method", "galerkin")
    assert result.point_data["step"].max() > 1.01
    assert_conserved(source, result)
    assert_linear(result)


@pytest.mark.parametrize("dimension, n", [(2, 1), (3, 5)])
def test_any_number_of_ranks_writes_the_same_file(transfer, dimension, n):
    source, target = with_fields(simplices(dimension, 6, 1)), simplices(dimension, n, 2)
    assert len({transfer(source, target, ranks=n).path.read_bytes() for n in (1, 2, 3)}) == 1


def test_repeated_points_get_one_value(transfer):
    source, target = with_fields(simplices(2, 9, 1)), simplices(2, 7, 2)
    corners = target.cells[0].data.ravel()
    apart = meshio.Mesh(target.points[corners],
                        [("triangle", np.arange(len(corners)).reshape(-1, 3))])
    assert transfer(source, apart).point_data["step"] == pytest.approx(
        transfer(source, target).point_data["step"][corners], abs=1e-12)


@pytest.mark.parametrize("dimension", [2, 3])
def test_partial_cover(transfer, dimension):
    source, larger = with_fields(simplices(dimension, 4, 1)), simplices(dimension, 6, 2)
    larger.points[:, :dimension] = 2 * larger.points[:, :dimension] - 0.3
    result = transfer(source, larger)
    assert f"{100 - 100 / 2**dimension:g}% of the mesh the fields count as zero" in \
        result.done.stderr
    assert_conserved(source, result)
    assert_bounded(source, transfer(source, larger, "--outside", "extend"))
    back = transfer(with_fields(larger), source)
    assert "the fields are lost" in back.done.stderr
    assert_linear(back)


def test_overlapping_cells_are_reported(transfer):
    mesh = simplices(2, 4, 1)
    twice = meshio.Mesh(mesh.points, [("triangle", [*mesh.cells[0].data, mesh.cells[0].data[3]])])
    assert "more than once" in transfer(with_fields(twice), mesh).done.stderr
    assert "more than once" in transfer(with_fields(mesh), twice).done.stderr


def test_true_volumes_are_what_is_conserved(transfer):
    source, target = with_fields(simplices(2, 9, 1)), simplices(2, 7, 2)
    for mesh in source, target:
        stretch = np.random.default_rng(3).uniform(0.9, 1.1, len(mesh.cells[0]))
        mesh.cell_data["size"] = [stretch * volumes(mesh)]
    result = transfer(source, target, "--source-volumes", "size", "--target-volumes", "size")
    before, after = ([mesh.cell_data["size"][0] @ values for values in (
        mesh.cell_data["patches"][0], mesh.point_data["step"][mesh.cells[0].data].mean(axis=1))]
        for mesh in (source, result))
    assert after == pytest.approx(before, rel=1e-12, abs=0)
    transfer(source, target, "--source-volumes", "area", refused_for="no cell field 'area'")


def small_mesh():
    mesh = simplices(2, 5, 1)
    mesh.point_data = {"u": np.arange(len(mesh.points))}
    return mesh


@pytest.mark.parametrize("encoding", [
    ("ascii",), ("binary", False, "UInt32", "<", "Float32"),
    ("binary", True, "UInt64", ">", "Int8"), ("raw", False, "UInt64", "<", "UInt16"),
    ("raw", True, "UInt32", ">", "Int16"), ("base64", False, "UInt32", ">", "UInt64"),
    ("base64", True, "UInt64", "<", "UInt32")], ids=str)
def test_vtu_encodings(transfer, tmp_path, encoding):
    mesh, path = small_mesh(), tmp_path / "encoded.vtu"
    content = vtu_bytes(mesh, *encoding)
    path.write_bytes(content)
    assert transfer(path, mesh).point_data["u"] == pytest.approx(mesh.point_data["u"], abs=1e-10)
    for damaged in content[:-90], content.replace(b'Points="36"', b'Points="1000000000"'):
        path.write_bytes(damaged)
        transfer(path, mesh, refused_for="encoded.vtu")


def test_pieces_pixels_lines_and_ghosts(transfer, tmp_path):
    def piece(x, value):
        arrays = {"connectivity": "0 1  0 1 2 3  0 1 2", "offsets": "2 6 9", "types": "3 8 5",
                  "vtkGhostType": "0 0 1", "q": f"7 {value} 7"}
        text = [f'<DataArray type="Int32" Name="{name}">{values}</DataArray>'
                for name, values in arrays.items()]
        return ('<Piece NumberOfPoints="4" NumberOfCells="3"><Points><DataArray type="Float32">'
                f'{x} 0 0 {x + 0.5} 0 0 {x} 1 0 {x + 0.5} 1 0</DataArray></Points>'
                f'<Cells>{"".join(text[:3])}</Cells><CellData>{"".join(text[3:])}</CellData>'
                '</Piece>')

    path = tmp_path / "pieces.vtu"
    path.write_text('<VTKFile type="UnstructuredGrid"><UnstructuredGrid>'
                    f'{piece(0, 1)}{piece(0.5, 4)}</UnstructuredGrid></VTKFile>')
    result = transfer(path, simplices(2, 3, 1))
    assert result.done.stderr == "" and list(result.cell_data) == ["q"]
    assert volumes(result) @ result.cell_data["q"][0] == pytest.approx(2.5, rel=1e-12)


@pytest.mark.parametrize("version, binary", itertools.product(["gmsh22", "gmsh"], [False, True]))
def test_gmsh_formats(transfer, tmp_path, version, binary):
    source, target, path = with_fields(simplices(3, 3, 1)), simplices(3, 2, 2), tmp_path / "a.msh"
    if version == "gmsh22":
        target.cells.insert(0, meshio.CellBlock("triangle", np.array([[0, 1, 3]])))
    target.write(path, version, binary=binary)
    assert_conserved(source, transfer(source, path))
    content = path.read_bytes()
    for damaged in content[:-90], content.replace(b"$Nodes\n", b"$Nodes\n1000000000"):
        path.write_bytes(damaged)
        transfer(source, path, refused_for="a.msh")


@pytest.mark.parametrize("name", ["annulus", "mixedtriquad", "square_bin_physnames", "square_quad"])
def test_meshes_that_gmsh_wrote(transfer, name):
    path, source = reference_data(f"data/meshes/{name}.msh"), simplices(2, 30, 1)
    source.points[:, :2] = 8 * source.points[:, :2] - 4
    result = transfer(with_fields(source), path)
    assert "points, 100% covered" in result.done.stdout.splitlines()[1]
    assert_linear(result)


@pytest.mark.parametrize("old, new, cause", [
    (b"\n0.0 ", b"\nnan ", "point 0: it lies at (nan"),
    (b"\n0 1 2 ", b"\n0 1 inf ", "point 2: 'u' is inf"),
    (b"\n0 1 2 ", b"\n0 1 2,5 ", "array 'u': item 2 is '2,5'"),
    (b'"offsets"', b'"other"', "'offsets' is missing"),
    (b"\n5 5 ", b"\n5 22 ", "cell 1 has VTK's type 22"),
    (b"\n3 6 ", b"\n3 7 ", "cell 1 the 3 corners"),
])
def test_bad_files(transfer, tmp_path, old, new, cause):
    path = tmp_path / "bad.vtu"
    path.write_bytes(vtu_bytes(small_mesh(), "ascii").replace(old, new, 1))
    transfer(path, small_mesh(), refused_for=cause)


def test_bad_pairs(transfer, tmp_path):
    source, far, flat = small_mesh(), small_mesh(), small_mesh()
    far.points[:, 0] += 1
    flat.cells[0].data[7, 0] = flat.cells[0].data[7, 1]
    transfer(source, far, refused_for="does not overlap", ranks=2)
    transfer(source, flat, refused_for="cell 7: the cell is flat")
    transfer(source, simplices(3, 2, 1), refused_for="is 3D")
    transfer(simplices(2, 2, 1), source, refused_for="no fields")
    transfer(source, tmp_path / "absent.msh", refused_for="absent.msh: cannot read")
