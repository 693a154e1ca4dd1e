"""icp.py SCAN NOMINAL: Open3D aligns a scan from a near start and measures its signed distances.

Prints the seconds that this takes, without starting Python or reading the files, and the RMS distance.
"""
import sys
import time

import numpy as np
import open3d as o3d

NOMINAL_SAMPLES = 200_000
REACH = 2.0  # millimetres; more than the start is off by


def read(path: str) -> o3d.geometry.TriangleMesh:
    return o3d.io.read_triangle_mesh(path).remove_duplicated_vertices()


def near_start() -> np.ndarray:
    start = np.eye(4)
    start[:3, :3] = o3d.geometry.get_rotation_matrix_from_xyz((0.005, -0.005, 0.01))
    start[:3, 3] = (0.3, -0.3, 0.2)
    return start


def main(scan_path: str, nominal_path: str) -> None:
    scan, nominal = o3d.geometry.PointCloud(read(scan_path).vertices), read(nominal_path)
    registration = o3d.pipelines.registration
    began = time.perf_counter()
    target = nominal.sample_points_uniformly(NOMINAL_SAMPLES, use_triangle_normal=True)
    fit = registration.registration_icp(
        scan, target, REACH, near_start(), registration.TransformationEstimationPointToPlane())
    scene = o3d.t.geometry.RaycastingScene()
    scene.add_triangles(o3d.t.geometry.TriangleMesh.from_legacy(nominal))
    points = np.asarray(scan.transform(fit.transformation).points, dtype=np.float32)
    distances = scene.compute_signed_distance(o3d.core.Tensor(points)).numpy()
    print(time.perf_counter() - began, np.sqrt(np.mean(distances**2)))


if __name__ == "__main__":
    main(*sys.argv[1:])
