"""Geometries for the tests of layers, and measures of the mesh files that the program writes."""

from collections import Counter

import meshio
import numpy as np

OUTWARD_FACES = {
    "triangle": [[0, 1], [1, 2], [2, 0]],
    "quad": [[0, 1], [1, 2], [2, 3], [3, 0]],
    "tetra": [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]],
    "pyramid": [[3, 2, 1, 0], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
    "wedge": [[2, 1, 0], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]]}


def polygons(loops, size, **groups):
    """A .geo file of the first loop less the others. Its lines count from 1 through all loops."""
    text, first = [], 1
    for number, loop in enumerate(loops, 1):
        last = first + len(loop) - 1
        text += [f"Point({k}) = {{{x:.17g}, {y:.17g}, 0, {size}}};"
                 for k, (x, y) in enumerate(loop, first)]
        text += [f"Line({k}) = {{{k}, {k + 1 if k < last else first}}};"
                 for k in range(first, last + 1)]
        text.append(f"Curve Loop({number}) = {{{first}:{last}}};")
        first = last + 1
    text.append(f"Plane Surface(1) = {{1:{len(loops)}}};")
    text += [f'Physical Curve("{name}") = {{{lines}}};' for name, lines in groups.items()]
    return "\n".join(text)


def solid(script, size, **groups):
    groups = "".join(f'Physical Surface("{name}") = {{{faces}}};' for name, faces in groups.items())
    return f'SetFactory("OpenCASCADE"); {script} Mesh.MeshSizeMax = {size}; {groups}'


def rectangle(width, height):
    return [(0, 0), (width, 0), (width, height), (0, height)]


def area_of(loop):
    x, y = np.transpose(loop)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def area_vectors(corners):
    if corners.shape[1] == 2:
        return np.cross(corners[:, 1] - corners[:, 0], [0, 0, 1])
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2


class Written:
    """A mesh file, checked as it is read: its cells are positive and meet face to face, and the
    faces that are left over are those of the file's boundary."""

    def __init__(self, path, report):
        self.path, self.report = path, report
        mesh = meshio.read(path, file_format="gmsh")
        self.points = mesh.points
        self.dimension = max(block.dim for block in mesh.cells)
        self.cells = {kind: cells for kind, cells in mesh.cells_dict.items()
                      if kind in OUTWARD_FACES and len(OUTWARD_FACES[kind][0]) >= self.dimension
                      and (self.dimension == 2 or kind not in ("triangle", "quad"))}
        names = {number: name for name, (number, _) in mesh.field_data.items()}
        self.boundaries = {}
        for block, groups in zip(mesh.cells, mesh.cell_data["gmsh:physical"]):
            for face, group in zip(block.data, groups if block.dim < self.dimension else []):
                self.boundaries.setdefault(names.get(group, "untagged"), []).append(face)

        self.volume = 0
        uses = Counter()
        for kind, cells in self.cells.items():
            centres = self.points[cells].mean(axis=1, keepdims=True)
            for face in OUTWARD_FACES[kind]:
                corners = self.points[cells[:, face]] - centres
                cones = (area_vectors(corners) * corners.mean(axis=1)).sum(axis=1)
                assert cones.min() > 0, kind
                self.volume += cones.sum() / self.dimension
                uses.update(map(frozenset, cells[:, face].tolist()))
        assert max(uses.values()) == 2
        assert {face for face, count in uses.items() if count == 1} == {
            frozenset(face) for faces in self.boundaries.values() for face in faces}

    def nodes_of(self, name):
        return np.unique(np.concatenate(self.boundaries[name]))

    def measure_of(self, name):
        return sum(np.linalg.norm(area_vectors(self.points[face][None]))
                   for face in self.boundaries[name])

    def stacks(self, name):
        """For each face of a wall: its length, and the heights of the quadrilaterals or prisms
        that stand on it, one on another."""
        above = {}
        for cell in self.cells["quad" if self.dimension == 2 else "wedge"].tolist():
            above[frozenset(cell[:self.dimension])] = cell[self.dimension:]
        result = []
        for face in self.boundaries[name]:
            corners = self.points[face]
            normal = area_vectors(corners[None])[0]
            levels = [corners.mean(axis=0)]
            while face := above.get(frozenset(face)):
                levels.append(self.points[face].mean(axis=0))
            heights = abs(np.diff(levels, axis=0) @ normal) / np.linalg.norm(normal)
            result.append((np.linalg.norm(corners[1] - corners[0]), heights))
        return result

    def distances_from(self, point):
        return np.linalg.norm(self.points[:, :len(point)] - point, axis=1)
