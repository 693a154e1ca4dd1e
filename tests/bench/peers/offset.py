"""offset.py MESH RADIUS CELL: OpenVDB makes a level set of a closed OFF mesh, and meshes it RADIUS further out.

Prints the seconds that this takes, without starting Python or reading the file, and the volume.
"""
import sys
import time

import numpy as np
import pyopenvdb as vdb

SPARE_CELLS = 2  # of the narrow band, beyond the offset


def read_off(path: str) -> tuple[np.ndarray, np.ndarray]:
    with open(path, encoding="ascii") as file:
        words = file.read().split()
    end = 4 + 3 * int(words[1])
    return np.array(words[4:end], np.float32).reshape(-1, 3), np.array(words[end:], np.uint32).reshape(-1, 4)[:, 1:]


def volume(points: np.ndarray, quads: np.ndarray) -> float:
    a, b, c, d = (points[quads[:, k]].astype(float) for k in range(4))
    return abs(np.sum(a * (np.cross(b, c) + np.cross(c, d)))) / 6


def main(path: str, radius: float, cell: float) -> None:
    points, triangles = read_off(path)
    triangles = np.ascontiguousarray(triangles)
    began = time.perf_counter()
    grid = vdb.FloatGrid.createLevelSetFromPolygons(
        points, triangles=triangles, transform=vdb.createLinearTransform(cell), halfWidth=radius / cell + SPARE_CELLS)
    points, quads = grid.convertToQuads(isovalue=radius)
    print(time.perf_counter() - began, volume(points, quads))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
