"""Writes one tetrahedron in each mesh format. Its normals point from the origin through its vertices."""

import struct
import sys
from pathlib import Path

import nibabel as nib
import numpy as np

folder = Path(sys.argv[1])
VERTICES = np.array([[1.0, 2, 3], [9, 2, 3], [1, 8, 3], [1, 2, 7]])
NORMALS = VERTICES / np.linalg.norm(VERTICES, axis=1, keepdims=True)
FACES = np.array([[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]])
LPS = np.array([-1, -1, 1])


def rows(values: np.ndarray, prefix: str = "") -> str:
    return "".join(prefix + " ".join(f"{value:.9g}" for value in row) + "\n" for row in values)


ply = ("ply\nformat {} 1.0\ncomment {}\nelement vertex 4\n" + "".join(f"property float {name}\n" for name in "x y z nx ny nz".split())
       + "property uchar red\nelement face 4\nproperty list uchar int vertex_indices\nend_header\n")
(folder / "points.mesh.ply").write_text(ply.format("ascii", "kept") + rows(np.c_[VERTICES, NORMALS, [200] * 4]) + rows(FACES, "3 "))
(folder / "points.lps.ply").write_bytes(
    ply.format("binary_little_endian", "kept SPACE=LPS").encode()
    + b"".join(struct.pack("<6fB", *vertex * LPS, *normal * LPS, 200) for vertex, normal in zip(VERTICES, NORMALS))
    + b"".join(struct.pack("<B3i", 3, *face) for face in FACES))

(folder / "points.obj").write_text("g kept\n" + rows(VERTICES, "v ") + rows(NORMALS, "vn ")
                                   + "".join("f " + " ".join(f"{i + 1}//{i - 4}" for i in face) + "\n" for face in FACES))

facets = "".join("facet normal 0 0 0\nouter loop\n" + rows(VERTICES[face], "vertex ") + "endloop\nendfacet\n" for face in FACES)
(folder / "points.text.stl").write_text(f"solid a\n{facets}endsolid a\n")
(folder / "points.binary.stl").write_bytes(b"solid SPACE=LPS".ljust(80) + struct.pack("<I", 4) + b"".join(
    struct.pack("<12fH", 0, 0, 0, *(VERTICES[face] * LPS).ravel(), 0) for face in FACES))

(folder / "points.text.vtk").write_text("# vtk DataFile Version 3.0\nkept\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n" + rows(VERTICES)
                                        + "POLYGONS 4 16\n" + rows(FACES, "3 ") + "POINT_DATA 4\nNORMALS n float\n" + rows(NORMALS))
(folder / "points.binary.vtk").write_bytes(
    b"# vtk DataFile Version 5.1\nkept SPACE=LPS\nBINARY\nDATASET POLYDATA\nPOINTS 4 double\n" + (VERTICES * LPS).astype(">f8").tobytes()
    + b"\nPOLYGONS 5 12\nOFFSETS vtktypeint64\n" + np.arange(0, 13, 3).astype(">i8").tobytes()
    + b"\nCONNECTIVITY vtktypeint64\n" + FACES.astype(">i8").tobytes() + b"\n")

arrays = [nib.gifti.GiftiDataArray(VERTICES.astype("f4"), "pointset"), nib.gifti.GiftiDataArray(FACES.astype("i4"), "triangle", encoding="ASCII")]
nib.save(nib.GiftiImage(darrays=arrays, meta=nib.gifti.GiftiMetaData(note="kept")), folder / "points.surf.gii")
