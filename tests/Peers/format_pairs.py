"""Writes one pair of images in every format and with every kind of header that tools read differently.

Prints, as JSON, the names of each pair and its dimensions. The moving image is the fixed one, turned and shifted.
"""

import json
from pathlib import Path
from typing import Any, Callable

import nibabel as nib
import numpy as np
import tifffile
from dicom_series import decimals, save
from PIL import Image
from scipy import ndimage
from scipy.spatial.transform import Rotation

Writer = Callable[[str, np.ndarray], object]

OBLIQUE = nib.affines.from_matvec(Rotation.from_euler("xz", [10, 20], degrees=True).as_matrix() * [2, 2.5, 3], [10, -20, 30])
STRAIGHT = nib.affines.from_matvec(np.diag([-2, 2.5, 3]), [1, 2, 3])
SHEARED = OBLIQUE @ nib.affines.from_matvec(np.array([[1, 0, 0], [0, 1, 0.3], [0, 0, 1]]))


def blobs(shape: tuple[int, ...]) -> list[np.ndarray]:
    random = np.random.default_rng(3)
    seeds = np.zeros(shape)
    for _ in range(25):
        seeds[tuple((shape * random.uniform(0.3, 0.7, len(shape))).astype(int))] = random.uniform(0.4, 1)
    fixed = ndimage.gaussian_filter(seeds, min(shape) / 20)
    fixed *= 250 / fixed.max()
    moving = ndimage.shift(ndimage.rotate(fixed, 8, reshape=False, order=1), [3, -2, 1][: len(shape)], order=1)
    return [fixed.astype("u1"), moving.astype("u1")]


def nifti(sform: np.ndarray, sform_code: int, qform: np.ndarray, qform_code: int, unit: str = "mm", kind: Any = nib.Nifti1Image) -> Writer:
    def write(name: str, voxels: np.ndarray) -> None:
        image = kind(voxels, None)
        image.header.set_qform(qform, qform_code)
        image.header.set_sform(sform, sform_code)
        image.header.set_xyzt_units(unit)
        image.to_filename(name)
    return write


def nrrd(fields: str) -> Writer:
    header = "NRRD0004\ntype: uint8\nencoding: raw\ndimension: {}\nsizes: {}\n" + fields + "\n\n"
    return lambda name, voxels: Path(name).write_bytes(header.format(voxels.ndim, " ".join(map(str, voxels.shape))).encode() + voxels.tobytes("F"))


def meta(fields: str) -> Writer:
    header = "ObjectType = Image\nNDims = {}\nDimSize = {}\n" + fields + "ElementType = MET_UCHAR\nElementDataFile = LOCAL\n"
    return lambda name, voxels: Path(name).write_bytes(header.format(voxels.ndim, " ".join(map(str, voxels.shape))).encode() + voxels.tobytes("F"))


def picture(**options: Any) -> Writer:
    return lambda name, pixels: Image.fromarray(pixels.T).save(name, **options)


def dicom(name: str, voxels: np.ndarray) -> None:
    for k in range(voxels.shape[2]):
        save(Path(f"{name}/{k}.dcm"), np.ascontiguousarray(voxels[:, :, k].T, "i2"), InstanceNumber=k + 1, StudyInstanceUID="1.2",
             ImagePositionPatient=decimals(OBLIQUE[:3] @ [0, 0, k, 1]), PixelSpacing=[2.5, 2], SliceThickness=3, PatientName="phantom",
             ImageOrientationPatient=decimals(np.r_[OBLIQUE[:3, 0] / 2, OBLIQUE[:3, 1] / 2.5]), RescaleSlope=1, RescaleIntercept=0)


AXES = "space directions: (2,0,0) (0,2.5,0) (0,0,3)\nspace origin: (1,2,3)"
VOLUMES: dict[str, Writer] = {
    "oblique.nii": nifti(OBLIQUE, 1, OBLIQUE, 1),
    "qform.nii.gz": nifti(STRAIGHT, 0, OBLIQUE, 1),
    "two.nii": nifti(OBLIQUE, 1, OBLIQUE, 1, kind=nib.Nifti2Image),
    "aligned.nii": nifti(OBLIQUE, 2, STRAIGHT, 1),
    "scaled.nii": nifti(OBLIQUE @ np.diag([1.2, 1.2, 1.2, 1]), 1, OBLIQUE, 1),
    "sheared.nii": nifti(SHEARED, 1, STRAIGHT, 1),
    "microns.nii": nifti(OBLIQUE, 1, OBLIQUE, 1, "micron"),
    "unplaced.nii": nifti(STRAIGHT, 0, STRAIGHT, 0),
    "analyze.img": lambda name, voxels: nib.AnalyzeImage(voxels, STRAIGHT).to_filename(name),
    "oblique.mgz": lambda name, voxels: nib.MGHImage(voxels, OBLIQUE).to_filename(name),
    "ras.nrrd": nrrd("space: RAS\n" + AXES),
    "microns.nrrd": nrrd('space: LPS\nspace units: "microns" "microns" "microns"\n' + AXES),
    "sheared.nrrd": nrrd("space: LPS\n" + AXES.replace("(0,0,3)", "(0,1,3)")),
    "spacings.nrrd": nrrd("spacings: 2 2.5 3"),
    "turned.mha": meta("ElementSpacing = 2 2.5 3\nOffset = 1 2 3\nTransformMatrix = 0.8 0.6 0 -0.6 0.8 0 0 0 1\n"),
    "stack.tif": lambda name, voxels: tifffile.imwrite(name, voxels.T, imagej=True, resolution=(0.5, 0.4),
                                                       metadata={"spacing": 3, "unit": "mm", "axes": "ZYX"}),
    "dicom": dicom,
}
SLICES: dict[str, Writer] = {
    "plain.png": picture(),
    "dpi.png": picture(dpi=(300, 300)),
    "dpi.jpg": picture(dpi=(300, 150), quality=98),
    "plain.tif": picture(),
    "dpi.tif": picture(dpi=(72, 72)),
    "flat.mha": meta(""),
    "flat.nrrd": nrrd("space dimension: 2\nspace directions: (0.5,0) (0,0.5)\nspace origin: (1,2)"),
    "flat.nii": nifti(STRAIGHT, 1, STRAIGHT, 1),
}

pairs = []
for shape, writers in ((40, 36, 32), VOLUMES), ((96, 80), SLICES):
    images = blobs(shape)
    for ending, writer in writers.items():
        for role, image in zip(["fixed", "moving"], images):
            writer(f"{role}-{ending}", image)
        pairs.append({"ending": ending, "dimensions": len(shape)})
print(json.dumps(pairs))
