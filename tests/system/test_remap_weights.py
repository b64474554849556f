"""Weights on the sphere: their methods, and the grids that they are made from."""

import subprocess

import numpy as np
import pytest
from harness import fluctus, order, reference_data
from sphere import (Weights, angles, axes, boxes, globe, read, scrip, unit_vectors, write, y22,
                    y32)

REAL_GRIDS = ["remap_grid_T42.nc", "remap_grid_POP43.nc", "ne30pg2_scrip.nc", "lmdz_scrip.nc",
              "mpas_qu1920_native.nc", "ne4np4_pentagons_scrip.nc", "ll2.5deg_scrip.nc",
              "mpas_ocean_qu240_scrip.nc", "oasis_grids.nc:torc", "oasis_grids.nc:lmdz",
              "orca2_scrip.nc", "fesom_cf_bounds.nc", "lfric_c12_ugrid.nc", "rotpole_cf.nc"]


def real(name):
    file, colon, inner = name.partition(":")
    return f"{reference_data('data/grids/' + file)}{colon}{inner}"


def maps_both_ways(weights, grid, *options):
    """Every active cell is wholly covered by a global grid, and lands in the right place."""
    there, back = weights(grid, "r72x36", *options), weights("r72x36", grid, *options)
    active = read(there.path, "src_grid_imask") == 1
    assert there.covered(0)[active].all() and back.covered(1)[active].all()
    assert max(there.conservation(), back.conservation()) < 1e-12
    assert there.weight.min() > 0
    return there, back


@pytest.mark.parametrize("name", REAL_GRIDS)
def test_real_grids_map_to_and_from_a_global_one(weights, name):
    _, back = maps_both_ways(weights, real(name))
    assert back.error(y22) < 0.015


def test_orca2_to_lmdz_with_true_areas(weights):
    plain, intensive, balanced = (
        weights(real("orca2_scrip.nc"), real("lmdz_scrip.nc"), "--method", method)
        for method in ("scrip", "intensive", "balanced"))
    assert (plain.covered(0).sum(), plain.covered(1).sum()) == (16501, 3900)
    assert plain.constants() < 1e-12 and plain.conservation() == pytest.approx(0.062, abs=0.001)
    assert intensive.conservation() < 1e-12
    assert max(balanced.conservation(), balanced.constants()) < 1e-12 and balanced.weight.min() > 0
    assert weights(real("oasis_grids.nc:torc"), real("oasis_grids.nc:lmdz"),
                   "--destination-mask", "none").distance(intensive) < 1e-12


def test_second_order_from_t42_to_pop43(weights):
    first, second = (weights(real("remap_grid_T42.nc"), real("remap_grid_POP43.nc"), "--order", n)
                     for n in (1, 2))
    assert first.error(y32) == pytest.approx(9.339e-3, rel=0.01)
    assert second.error(y32) < first.error(y32) / 3 and second.conservation() < 1e-12


def test_second_order_converges_and_conserves_on_a_tilted_grid(weights, tmp_path):
    coarse, fine = (weights(scrip(tmp_path / "a.nc", globe(2 * n, n, tilt=33)), "r360x180",
                            "--order", 2) for n in (15, 30))
    assert order(coarse.error(y22), fine.error(y22)) > 1.9
    assert max(fine.conservation(), fine.constants()) < 1e-12


@pytest.mark.parametrize("pair", ["generated", "real"])
def test_scrip_agrees_with_cdo(weights, tmp_path, pair):
    source, destination = (
        [real("ne30pg2_scrip.nc"), real("mpas_ocean_qu240_scrip.nc")] if pair == "real" else
        [scrip(tmp_path / f"{n}.nc", globe(n, 17, tilt=n)) for n in (31, 40)])
    subprocess.run(["cdo", "-s", "-f", "nc", f"gencon,{destination}", f"-const,1,{source}",
                    tmp_path / "cdo.nc"], check=True)
    ours = weights(source, destination, "--method", "scrip")
    assert ours.distance(Weights(tmp_path / "cdo.nc")) < 1e-9
    assert fluctus("remap", "check", tmp_path / "cdo.nc").returncode == 0


@pytest.mark.parametrize("name", ["r12x6", "r12x7", "n16", "global_30"])
def test_named_grids_are_cdos(weights, tmp_path, name):
    subprocess.run(["cdo", "-s", "-f", "nc", "gencon,r10x8", f"-const,1,{name}",
                    tmp_path / "cdo.nc"], check=True)
    assert weights(name, "r10x8").distance(Weights(tmp_path / "cdo.nc")) < 1e-9


@pytest.mark.parametrize("order_", [1, 2])
def test_ranks_give_the_same_weights(weights, tmp_path, order_):
    fold = scrip(tmp_path / "fold.nc", tripolar())
    one, *others = (weights(fold, "r50x25", "--order", order_, ranks=n) for n in (1, 2, 3))
    assert all(one.path.read_bytes() == other.path.read_bytes() for other in others)


def test_ranks_give_the_same_weights_between_regular_grids(weights):
    one, other = (weights("r50x25", "n12", ranks=n) for n in (1, 3))
    assert one.path.read_bytes() == other.path.read_bytes()


def tripolar():
    """A northern cap of two poles, whose top row is folded onto itself, on a regular south."""
    lon, lat = np.meshgrid(np.linspace(0, 360, 25), np.linspace(-90, 60, 11))
    rim = unit_vectors(lon[-1], lat[-1])
    cap = angles(np.array([rim * [1, 1 - part, 1] for part in (1 / 3, 2 / 3, 1)]))
    lon, lat = np.concatenate([lon, cap[0]]), np.concatenate([lat, cap[1]])
    return tuple(np.stack([a[:-1, :-1], a[:-1, 1:], a[1:, 1:], a[1:, :-1]], -1).reshape(-1, 4)
                 for a in (lon, lat))


def awkward_grid(kind, path):
    lon, lat = globe(12, 6, tilt=15)
    if kind == "halo columns":
        return write(path, axes(np.arange(-30., 361, 30), np.arange(-75., 90, 30)))
    if kind == "centres on the poles":
        return write(path, axes(np.arange(0., 360, 30), np.arange(-90., 91, 30)))
    if kind == "descending bounds":
        x, y = np.arange(345., 0, -30), np.arange(75., -90, -30)
        return write(path, {
            "x": ("x", x, {"standard_name": "longitude", "units": "degree", "bounds": "xb"}),
            "y": ("y", np.radians(y), {"standard_name": "latitude", "units": "radians",
                                       "bounds": "yb"}),
            "xb": ("x two", (x[:, None] + [15, -15]) % 360, {}),
            "yb": ("two y", np.radians(y + [[15], [-15]]), {})})
    if kind == "zonal bands":
        return "r1x9"
    if kind == "clockwise":
        lon[::2], lat[::2] = lon[::2, ::-1].copy(), lat[::2, ::-1].copy()
    if kind == "collapsed":
        lon, lat = np.vstack([lon, [5, 5, 9, 9]]), np.vstack([lat, [3, 3, 4, 4]])
    if kind == "non-convex":
        lon, lat = globe(12, 6)
        moved = (lon == 60) & (lat == 30)
        lon[moved], lat[moved] = 85, 55
    return scrip(path, tripolar() if kind == "tripolar" else (lon, lat))


@pytest.mark.parametrize("kind", [
    "halo columns", "centres on the poles", "descending bounds", "zonal bands", "clockwise",
    "collapsed", "non-convex", "tripolar", "cells round the poles"])
def test_awkward_global_grids_tile_the_sphere(weights, tmp_path, kind):
    there, _ = maps_both_ways(weights, awkward_grid(kind, tmp_path / "grid.nc"))
    assert there.area[0] @ there.fraction[0] == pytest.approx(4 * np.pi, rel=1e-13)
    assert there.covered(1).all()
    assert ("duplicate" in there.messages) == (kind == "halo columns")
    assert ("no area" in there.messages) == (kind == "collapsed")


@pytest.mark.parametrize("edges, area", [("latitude", 2 * np.pi * (1 - np.sin(np.radians(70)))),
                                         ("great_circle,latitude", None)])
def test_a_polar_cap_destination(weights, tmp_path, edges, area):
    cap = scrip(tmp_path / "cap.nc", ([np.arange(0, 360, 45)], [[70] * 8]))
    made = weights("r72x36", cap, "--edges", ",".join(edges.split(",")[::-1]))
    assert made.covered(1).all() and made.constants() < 1e-12
    assert made.area[1][0] == (pytest.approx(area, rel=1e-13) if area else
                               pytest.approx(0.347, rel=0.01))


def test_a_very_fine_source_under_a_very_coarse_destination(weights, tmp_path):
    fine = boxes(np.linspace(89.99, 90.01, 101), np.linspace(59.99, 60.01, 101), tilt=1e-3)
    for destination in "r2x3", scrip(tmp_path / "coarse.nc", globe(4, 3)):
        made = weights(scrip(tmp_path / "fine.nc", fine), destination)
        assert made.covered(0).all() and made.conservation() < 1e-12


def test_every_layout_gives_the_same_grid(weights, tmp_path):
    lon, lat = boxes(np.linspace(100, 200, 6), np.linspace(-20, 50, 5), tilt=20)
    plain = weights(scrip(tmp_path / "scrip.nc", (lon, lat)), "r36x18")
    x, y = (a.reshape(4, 5) for a in plain.centres[0])
    east, north = {"units": "degrees_east"}, {"units": "degrees_north"}
    nodes = np.arange(80).reshape(20, 4)
    padded = np.hstack([nodes + 1, np.zeros((20, 2), int)])
    layouts = {
        "cf.nc": {"a": ("j i", x, {**east, "bounds": "ab"}),
                  "b": ("i j", y.T, {**north, "bounds": "bb"}),
                  "ab": ("n j i", lon.T.reshape(4, 4, 5), {}),
                  "bb": ("j i n", lat.reshape(4, 5, 4), {})},
        "grids.nc": {"g.lon": ("j i", x, {}), "g.lat": ("j i", y, {}),
                     "g.clo": ("n j i", lon.T.reshape(4, 4, 5), {}),
                     "g.cla": ("n j i", lat.T.reshape(4, 4, 5), {}),
                     "g.msk": ("j i", np.zeros((4, 5), int), {}),
                     "g.srf": ("j i", plain.area[0].reshape(4, 5) * 6371229**2, {})},
        "ugrid.nc": {"mesh": ("", 0, {"cf_role": "mesh_topology", "node_coordinates": "b a",
                                      "face_node_connectivity": "faces", "face_dimension": "f"}),
                     "faces": ("n f", np.where(padded, padded, -9).T, {"start_index": 1}),
                     "a": ("node", lon.ravel(), east), "b": ("node", lat.ravel(), north)},
        "mpas.nc": {"lonCell": ("c", np.radians(x.ravel()), {}),
                    "latCell": ("c", np.radians(y.ravel()), {}),
                    "lonVertex": ("v", np.radians(lon.ravel()), {}),
                    "latVertex": ("v", np.radians(lat.ravel()), {}),
                    "verticesOnCell": ("c n", padded, {})},
        "rotated.nc": {"pole": ("", 0, {"grid_mapping_name": "rotated_latitude_longitude",
                                        "grid_north_pole_latitude": 70.,
                                        "grid_north_pole_longitude": 180.}),
                       "i": ("i", np.arange(110., 200, 20),
                             {"standard_name": "grid_longitude", "units": "degrees"}),
                       "j": ("j", np.arange(-11.25, 50, 17.5),
                             {"standard_name": "grid_latitude", "units": "degrees"})}}
    for name, variables in layouts.items():
        assert weights(write(tmp_path / name, variables), "r36x18").distance(plain) < 1e-9, name
    centres_only = write(tmp_path / "centres.nc", {"a": ("j i", x, east), "b": ("j i", y, north)})
    assert weights(centres_only, "r36x18").area[0] == pytest.approx(plain.area[0], rel=0.06)


def with_true_areas(weights, tmp_path, corners, mask=None):
    """A grid whose true areas differ from its polygons' by up to 3%."""
    polygons = weights(scrip(tmp_path / "polygons.nc", corners), "r4x2").area[0]
    wobble = 1 + 0.03 * np.random.default_rng(1).uniform(-1, 1, len(polygons))
    return scrip(tmp_path / "true.nc", corners, mask, polygons * wobble * 6371229**2)


def test_the_four_methods_with_a_mask_and_true_areas(weights, tmp_path):
    corners = globe(30, 15, tilt=25)
    mask = corners[1].mean(axis=1) < 40
    grid = with_true_areas(weights, tmp_path, corners, mask)
    made = {method: weights(grid, "r20x10", "--method", method)
            for method in ("scrip", "intensive", "extensive", "balanced")}
    assert (read(made["scrip"].path, "src_grid_imask") == mask).all()
    assert made["scrip"].constants() < 1e-12 < 1e-3 < made["scrip"].conservation()
    assert made["intensive"].conservation() < 1e-12 < 1e-3 < made["intensive"].constants()
    assert made["extensive"](mask * 7.).sum() == pytest.approx(7 * mask.sum(), rel=1e-13)
    assert max(made["balanced"].conservation(), made["balanced"].constants()) < 1e-12
    assert made["balanced"].weight.min() > 0 and not made["balanced"].messages
    for method, file in made.items():
        assert fluctus("remap", "check", file.path).returncode == (method == "scrip")

    destarea = weights(grid, "r20x10", "--normalization", "destarea")
    assert destarea(mask * 1.) @ destarea.area[1] == pytest.approx(mask @ destarea.area[0], 1e-13)


@pytest.mark.parametrize("destination, widened", [("r19x9", False), ("global_15", True)])
def test_balanced_weights_where_nothing_is_free(weights, tmp_path, destination, widened):
    made = weights(with_true_areas(weights, tmp_path, globe(24, 12)), destination,
                   "--method", "balanced")
    assert max(made.conservation(), made.constants()) < 1e-12 and made.weight.min() >= 0
    assert "scaled by the factor" in made.messages
    assert ("neighbouring" in made.messages) == widened


def test_cells_that_overlap_in_part_are_reported(weights, tmp_path):
    grid = scrip(tmp_path / "a.nc", ([[0, 10, 10, 0], [5, 15, 15, 5]], [[0, 0, 9, 9]] * 2))
    assert "cell 1 and cell 2, by 50%" in weights(grid, "r4x2").messages


def bad_grid(kind, path):
    lon, lat = globe(8, 4)
    if kind == "truncated":
        path.write_bytes(scrip(path, (lon, lat)).read_bytes()[:-40])
    elif kind == "not netCDF":
        path.write_text("hello")
    elif kind == "NaN corner":
        lat[6, 2] = np.nan
        scrip(path, (lon, lat))
    elif kind == "missing variable":
        scrip(path, (lon, lat), grid_corner_lat=None)
    elif kind == "ambiguous angles":
        scrip(path, boxes([0, 1], [0, 1]), units="")
    elif kind == "ambiguous areas":
        scrip(path, (lon, lat), area=np.full(32, 1234.))
    elif kind == "elsewhere":
        scrip(path, boxes([100, 110], [0, 10]))
    return path


@pytest.mark.parametrize("kind, words", [
    ("truncated", ["truncated", "grid_imask"]), ("not netCDF", ["netCDF"]), ("absent", ["no such"]),
    ("NaN corner", ["grid_corner_lat", "cell 7"]), ("missing variable", ["grid_corner_lat"]),
    ("ambiguous angles", ["grid_center_lon", "--source-units"]),
    ("ambiguous areas", ["grid_area", "unit"]), ("elsewhere", ["overlaps"])])
def test_bad_grids(tmp_path, kind, words):
    output = tmp_path / "weights.nc"
    output.write_text("earlier")
    done = fluctus("remap", "weights", bad_grid(kind, tmp_path / "bad.nc"),
                   scrip(tmp_path / "good.nc", boxes([0, 10], [0, 10])), "-o", output,
                   ranks=2 if kind in ("NaN corner", "elsewhere") else 1)
    message, = done.stderr.splitlines()
    assert done.returncode == 2 and all(word in message for word in ["bad.nc", *words]), message
    assert output.read_text() == "earlier" and not list(tmp_path.glob("*partial*"))
