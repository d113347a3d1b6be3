"""Writes small images whose values have a meaning, or whose layout is unusual. With names as arguments, describes those files."""

import gzip
import json
import struct
import sys
from pathlib import Path

import nibabel as nib
import numpy as np
import tifffile
from PIL import Image

VOLUME = np.arange(120, dtype="u1").reshape(6, 5, 4, order="F")
PICTURE = VOLUME[:, :, 0].T


def write_volumes() -> None:
    labels = nib.Nifti1Image(VOLUME // 30 * 10 + 10, np.eye(4))
    labels.header.set_intent("label")
    labels.to_filename("labels.nii")
    statistic = nib.Nifti1Image(VOLUME.astype("f4"), np.eye(4))
    statistic.header.set_intent("t test", (17,))
    statistic.header.set_dim_info(0, 1, 2)
    statistic.header["descrip"] = b"note"
    statistic.to_filename("statistic.nii")
    vectors = nib.Nifti1Image(np.stack([VOLUME + i for i in range(3)], -1)[:, :, :, None].astype("f4"), np.eye(4))
    vectors.header.set_intent("vector")
    vectors.to_filename("vectors.nii")
    nib.Nifti1Image(np.rec.fromarrays([VOLUME + i for i in range(3)], names="R,G,B"), np.eye(4)).to_filename("rgb.nii")
    Path("labels.mgz").write_bytes(gzip.compress(struct.pack(">i", 257) + nib.MGHImage(VOLUME, np.eye(4)).to_bytes()[4:]))
    timed = nib.MGHImage(np.stack([VOLUME, VOLUME], -1), np.eye(4))
    timed.header["tr"] = 2500
    timed.to_filename("timed.mgz")
    Path("series.nrrd").write_bytes(b"NRRD0004\ntype: uint8\nencoding: raw\ndimension: 4\nspace dimension: 4\nsizes: 6 5 2 2\nSpace:=RAS\n"
                                    b"space directions: (2,0,0,0) (0,3,0,0) (0,0,4,0) (0,0,0,1.5)\nkinds: domain domain domain domain\n"
                                    b"space origin: (1,2,3,0)\nType:=T1\n\n" + VOLUME.tobytes("F"))


def write_pictures() -> None:
    indexed = Image.fromarray(PICTURE % 4, "P")
    indexed.putpalette([0, 0, 0, 128, 0, 0, 0, 128, 0, 128, 128, 0])
    indexed.save("palette.png")
    indexed.save("palette.tif")
    for count in 2, 4, 5:
        tifffile.imwrite(f"channels-{count}.tif", np.dstack([PICTURE + i for i in range(count)]), photometric="minisblack", planarconfig="contig")
    tifffile.imwrite("imagej.tif", VOLUME.T, imagej=True, resolution=(2, 4), metadata={"spacing": 3, "unit": "um", "axes": "ZYX"})
    tifffile.imwrite("ome.tif", VOLUME.T, ome=True, photometric="minisblack",
                     metadata={"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 3})
    tifffile.imwrite("part.tif", PICTURE, description='<OME><Pixels DimensionOrder="XYZCT" SizeZ="3"/></OME>', metadata=None)
    tifffile.imwrite("white.tif", 255 - PICTURE, photometric="miniswhite", compression="lzma")
    tifffile.imwrite("lzma.tif", PICTURE, compression="lzma")
    tifffile.imwrite("predicted.tif", PICTURE.astype(">u2"), compression="lzma", predictor=True, byteorder=">", rowsperstrip=2)
    tifffile.imwrite("tiled.tif", PICTURE, compression="lzma", tile=(16, 16), bigtiff=True)
    tifffile.imwrite("double.tif", PICTURE.astype("f8"), compression="zlib")
    tifffile.imwrite("cmyk.tif", np.zeros((5, 6, 4), "u2"), photometric="separated")


def write_large_strip() -> None:
    tifffile.imwrite("strip.tif", np.random.default_rng(0).integers(0, 60000, (5400, 5400), "u2"), compression="zlib",
                     compressionargs={"level": 0}, rowsperstrip=5400)


def describe(name: str) -> object:
    if ".nii" in name:
        image = nib.load(name)
        header = image.header
        return [image.shape, str(header.get_data_dtype()), header.get_intent(), header.get_dim_info(), header["descrip"].item().decode(),
                np.asarray(image.dataobj).tobytes().hex()]
    picture = Image.open(name) if "palette" in name else None
    if picture:
        return [picture.mode, picture.getpalette()[:12], np.array(picture).tolist()]
    with tifffile.TiffFile(name) as file:
        return [file.series[0].shape, file.pages[0].photometric]


if sys.argv[1:] == ["strip"]:
    write_large_strip()
elif sys.argv[1:]:
    print("\n".join(json.dumps(describe(name)) for name in sys.argv[1:]))
else:
    write_volumes()
    write_pictures()
