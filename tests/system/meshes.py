"""Random meshes of the unit square and cube, their integrals, and VTU in every encoding."""

import base64
import itertools
import math
import zlib

import meshio
import numpy as np
from scipy.spatial import Delaunay

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CUBE = [(*corner, z) for z in (0, 1) for corner in SQUARE]
VTK_TYPES = {"triangle": 5, "tetra": 10}


def in_space(points):
    return np.pad(points, [(0, 0), (0, 3 - points.shape[1])])


def shaken_lattice(dimension, n, random, amount):
    """Points on a side of the domain move only within it."""
    points = np.array(list(itertools.product(np.linspace(0, 1, n + 1), repeat=dimension)))
    free = (points > 0) & (points < 1)
    return points + free * random.uniform(-amount, amount, points.shape) / n


def simplices(dimension, n, seed):
    """A Delaunay mesh, with slivers and with both orientations."""
    points = shaken_lattice(dimension, n, np.random.default_rng(seed), 0.45)
    cells = Delaunay(points).simplices
    return meshio.Mesh(in_space(points), [("triangle" if dimension == 2 else "tetra", cells)])


def boxes(dimension, n, seed, shapes):
    """Warped boxes. Each layer along the last axis is cut into the next of the shapes."""
    points = list(shaken_lattice(dimension, n, np.random.default_rng(seed), 0.15))
    faces = [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
    cuts = {"quad": [range(4)], "triangle": [(0, 1, 2), (0, 3, 2)], "hexahedron": [range(8)],
            "wedge": [(0, 1, 5, 3, 2, 6), (0, 5, 4, 3, 6, 7)],
            "pyramid": [(*face, 8) for face in faces]}
    cells = {shape: [] for shape in shapes}
    for index in itertools.product(range(n), repeat=dimension):
        corners = [np.ravel_multi_index(np.add(index, corner), [n + 1] * dimension)
                   for corner in (SQUARE if dimension == 2 else CUBE)]
        shape = shapes[index[-1] % len(shapes)]
        if shape == "pyramid":
            points.append(np.mean([points[corner] for corner in corners], axis=0))
            corners.append(len(points) - 1)
        cells[shape] += [[corners[k] for k in cut] for cut in cuts[shape]]
    return meshio.Mesh(in_space(np.array(points)), list(cells.items()))


def volumes(mesh):
    """Of a mesh of simplices."""
    cells = mesh.cells[0].data
    dimension = cells.shape[1] - 1
    corners = mesh.points[cells][:, :, :dimension]
    return abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / math.factorial(dimension)


def integral(mesh, values):
    return volumes(mesh) @ values[mesh.cells[0].data].mean(axis=1)


def vtu_bytes(mesh, form, packed=False, header="UInt32", order="<", number="Float64"):
    """A mesh of simplices with the point field u. `form` is ascii, binary, raw or base64."""
    def dtype(name):
        return np.dtype(name.lower()).newbyteorder(order)

    appended = bytearray()

    def array(name, kind, values):
        data = np.asarray(values).astype(dtype(kind)).tobytes()
        sizes = [len(data)]
        if packed:
            blocks = [zlib.compress(data[k:k + 256]) for k in range(0, len(data), 256)]
            sizes, data = [len(blocks), 256, len(data) % 256, *map(len, blocks)], b"".join(blocks)
        head = np.array(sizes, dtype(header)).tobytes()
        encoded = base64.b64encode(head) + base64.b64encode(data)
        start = f'<DataArray Name="{name}" type="{kind}" '
        if name == "points":
            start += 'NumberOfComponents="3" '
        if form in ("ascii", "binary"):
            text = encoded.decode() if form == "binary" else " ".join(map(str, np.ravel(values)))
            return f'{start}format="{form}">\n{text}\n</DataArray>\n'
        start += f'format="appended" offset="{len(appended)}"/>\n'
        appended.extend(head + data if form == "raw" else encoded)
        return start

    cells = mesh.cells[0]
    count, width = cells.data.shape
    text = "".join([
        f'<VTKFile type="UnstructuredGrid" header_type="{header}" ',
        'compressor="vtkZLibDataCompressor" ' if packed else "",
        f'byte_order="{"Little" if order == "<" else "Big"}Endian">\n<UnstructuredGrid>\n',
        f'<Piece NumberOfPoints="{len(mesh.points)}" NumberOfCells="{count}">\n',
        "<Points>", array("points", "Float64", mesh.points), "</Points>\n<Cells>",
        array("connectivity", "Int64", cells.data),
        array("offsets", "Int32", width * np.arange(1, count + 1)),
        array("types", "UInt8", [VTK_TYPES[cells.type]] * count), "</Cells>\n<PointData>",
        array("u", number, mesh.point_data["u"]), "</PointData>\n</Piece>\n</UnstructuredGrid>\n",
    ]).encode()
    if appended:
        text += f'<AppendedData encoding="{form}">\n_'.encode() + appended + b"\n</AppendedData>\n"
    return text + b"</VTKFile>\n"
