"""Writes grids and data as netCDF, and reads weights, with no help from the program."""

import netCDF4
import numpy as np
from harness import fluctus


def write(path, variables, file_format="NETCDF3_64BIT_OFFSET"):
    """Each variable is (dimensions, values, attributes), and is stored as it is."""
    with netCDF4.Dataset(path, "w", format=file_format) as file:
        for name, (dimensions, values, attributes) in variables.items():
            values, attributes = np.asarray(values), dict(attributes)
            values = values.astype("i4") if values.dtype == np.int64 else values
            for dimension, size in zip(dimensions.split(), values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, None if dimension == "time" else size)
            variable = file.createVariable(name, values.dtype, dimensions.split(),
                                           fill_value=attributes.pop("_FillValue", None))
            variable.set_auto_maskandscale(False)
            variable.setncatts(attributes)
            variable[...] = values
    return path


def read(path, name):
    with netCDF4.Dataset(path) as file:
        return np.ma.filled(file[name][:].astype(float), np.nan)


def unit_vectors(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def angles(x):
    return (np.degrees(np.arctan2(x[..., 1], x[..., 0])),
            np.degrees(np.arctan2(x[..., 2], np.hypot(x[..., 0], x[..., 1]))))


def boxes(lon_edges, lat_edges, tilt=0):
    """The corners of a latitude-longitude grid's cells, tilted about the y axis."""
    lon, lat = np.meshgrid(lon_edges, lat_edges)
    if tilt:
        c, s = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
        lon, lat = angles(unit_vectors(lon, lat) @ np.array([[c, 0, s], [0, 1, 0], [-s, 0, c]]))
    return tuple(np.stack([a[:-1, :-1], a[:-1, 1:], a[1:, 1:], a[1:, :-1]], axis=-1)
                 .reshape(-1, 4).astype(float) for a in (lon, lat))


def globe(nx, ny, tilt=0):
    return boxes(np.linspace(0, 360, nx + 1), np.linspace(-90, 90, ny + 1), tilt)


def scrip(path, corners, mask=None, area=None, units="degrees", **changes):
    lon, lat = (np.asarray(a, float) for a in corners)
    centres = angles(np.nan_to_num(unit_vectors(lon, lat)).sum(axis=1))
    unit = {"units": units} if units else {}
    variables = {
        "grid_dims": ("grid_rank", [len(lon)], {}),
        "grid_center_lon": ("grid_size", centres[0], unit),
        "grid_center_lat": ("grid_size", centres[1], unit),
        "grid_corner_lon": ("grid_size grid_corners", lon, unit),
        "grid_corner_lat": ("grid_size grid_corners", lat, unit),
        "grid_imask": ("grid_size", np.ones(len(lon), int) if mask is None else mask * 1, {})}
    if area is not None:
        variables["grid_area"] = ("grid_size", area, {})
    return write(path, {k: v for k, v in {**variables, **changes}.items() if v is not None})


def axes(lon, lat):
    return {"lon": ("lon", lon, {"units": "degrees_east"}),
            "lat": ("lat", lat, {"units": "degrees_north"})}


def y22(lon, lat):
    return 2 + np.cos(np.radians(lat))**2 * np.cos(2 * np.radians(lon))


def y32(lon, lat):
    return 2 + np.sin(2 * np.radians(lat))**16 * np.cos(16 * np.radians(lon))


class Weights:
    """A weight file in the SCRIP layout."""

    def __init__(self, path, messages=""):
        self.path, self.messages = path, messages
        self.weight = read(path, "remap_matrix")[:, 0]
        self.source, self.destination = (
            read(path, f"{side}_address").astype(int) - 1 for side in ("src", "dst"))
        self.area, self.fraction = (
            [read(path, f"{side}_grid_{name}") for side in ("src", "dst")]
            for name in ("area", "frac"))
        self.centres = [[read(path, f"{side}_grid_center_{name}") for name in ("lon", "lat")]
                        for side in ("src", "dst")]

    @classmethod
    def make(cls, path, source, destination, *options, ranks=1):
        done = fluctus("remap", "weights", source, destination, "-o", path, *options, ranks=ranks)
        assert done.returncode == 0, done.stderr
        return cls(path, done.stderr)

    def __call__(self, values):
        return np.bincount(self.destination, self.weight * values[self.source], len(self.area[1]))

    def covered(self, side):
        return self.fraction[side] > 1 - 1e-9

    def conservation(self):
        carried = self.weight * (self.area[1] * self.fraction[1])[self.destination]
        sent = np.bincount(self.source, carried, len(self.area[0]))
        return abs(sent[self.covered(0)] / self.area[0][self.covered(0)] - 1).max(initial=0)

    def constants(self):
        return abs(self(np.ones(len(self.area[0])))[self.covered(1)] - 1).max(initial=0)

    def error(self, field):
        relative = abs(self(field(*self.centres[0])) / field(*self.centres[1]) - 1)
        return relative[self.fraction[1] > 0.999].mean()

    def distance(self, other):
        """The largest difference of a weight, where a missing link counts as zero."""
        keys = np.concatenate([w.destination * 2**32 + w.source for w in (self, other)])
        return abs(np.bincount(np.unique(keys, return_inverse=True)[1],
                               np.concatenate([self.weight, -other.weight]))).max()
