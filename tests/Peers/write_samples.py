"""Writes a small sample of each format that medreg parses itself into a folder, with other people's writers where there are any."""

import bz2
import gzip
import sys
import zlib
from pathlib import Path

import h5py
import nibabel as nib
import numpy as np
import scipy.io
import tifffile
from dicom_series import SYNTAXES, item, save

folder = Path(sys.argv[1])
data = np.arange(24, dtype="<i2").reshape(2, 3, 4)
raw = data.tobytes(order="F")

for name, kind in [("1.nii", nib.Nifti1Image), ("2.nii", nib.Nifti2Image), ("nii.gz", nib.Nifti1Image),
                   ("hdr", nib.AnalyzeImage), ("mgh", nib.MGHImage)]:
    nib.save(kind(data, np.diag([-1.0, 2, 3, 1])), folder / f"image.{name}")

nrrd = ("NRRD0004\ntype: short\ndimension: 3\nspace: RAS\nsizes: 2 3 4\nspace directions: (1,0,0) (0,2,0) (0,0,3)\n"
        "endian: little\nspace origin: (1,2,3)\nbyte skip: 0\nencoding: {}\n\n")
text = " ".join(map(str, range(24))).encode()
for encoding, body in [("raw", raw), ("gzip", gzip.compress(raw, mtime=0)), ("bzip2", bz2.compress(raw)), ("text", text)]:
    (folder / f"image.{encoding}.nrrd").write_bytes(nrrd.format(encoding).encode() + body)

meta = ("NDims = 3\nDimSize = 2 3 4\nElementSpacing = 1 2 3\nTransformMatrix = 1 0 0 0 1 0 0 0 1\nHeaderSize = 0\n"
        "ElementNumberOfChannels = 1\nCompressedData = {}\nElementType = MET_SHORT\nElementDataFile = LOCAL\n")
(folder / "image.raw.mha").write_bytes(meta.format(False).encode() + raw)
(folder / "image.zlib.mha").write_bytes(meta.format(True).encode() + zlib.compress(raw))

frames = [item(PlanePositionSequence=[item(ImagePositionPatient=[0, 0, z])]) for z in (0, 2, 4, 8)]
for frame in frames:
    frame.is_undefined_length_sequence_item = True
for number, syntax in enumerate(SYNTAXES):
    save(folder / f"image.{number}.dcm", data.T.copy(), syntax, NumberOfFrames=4, PerFrameFunctionalGroupsSequence=frames,
         ImageOrientationPatient=[1, 0, 0, 0, 1, 0], PixelSpacing=[1, 2], RescaleSlope=2)
tifffile.imwrite(folder / "image.stack.tif", data.T.astype("u2"), imagej=True, resolution=(1, 2), metadata={"unit": "mm", "axes": "ZYX"})

(folder / "points.csv").write_text('Title\nname,x,y,z\n"a, b",1.5,2,3\nc,4,5,6\n')
(folder / "points.txt").write_text("1,5 2 3\n4 5 6\n")
ply = "ply\nformat {} 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nend_header\n"
(folder / "points.text.ply").write_text(ply.format("ascii") + "1.5 2 3\n4 5 6\n")
(folder / "points.binary.ply").write_bytes(ply.format("binary_big_endian").encode() + np.array([1.5, 2, 3, 4, 5, 6], ">f4").tobytes())
(folder / "points.fcsv").write_text("# Markups fiducial file version = 5.2\n# CoordinateSystem = LPS\n"
                                    "1,-1.5,-2,3,0,0,0,1,1,1,0,a,,\n2,-4,-5,6,0,0,0,1,1,1,0,b,,\n")
(folder / "points.mrk.json").write_text('{"markups": [{"coordinateSystem": "LPS", "controlPoints": '
                                        '[{"label": "a", "position": [-1.5, -2, 3]}, {"position": [-4, -5, 6]}]}]}')

# A quarter turn about z through the point (10, 0, 0) in LPS, then a shift of (1, 2, 3).
parameters = np.array([0.0, -1, 0, 1, 0, 0, 0, 0, 1, 1, 2, 3])[:, None]
scipy.io.savemat(folder / "transform.mat", {"AffineTransform_double_3_3": parameters, "fixed": np.array([[10.0], [0], [0]])}, format="4")
with h5py.File(folder / "transform.h5", "w") as file:
    file["TransformGroup/0/TransformType"] = [b"CompositeTransform_double_3_3"]
    file["TransformGroup/1/TransformType"] = [b"AffineTransform_float_3_3"]
    file["TransformGroup/1/TranformParameters"] = parameters.ravel().astype("f4")
    file["TransformGroup/1/TranformFixedParameters"] = [10.0, 0, 0]
