"""Writes a NIfTI volume as series 2 of a DICOM study, beside a small series 1. Arguments: the volume, the folder."""

import sys
from pathlib import Path

import nibabel as nib
import numpy as np
from dicom_series import decimals, save

image = nib.load(sys.argv[1])
voxels = np.round(image.get_fdata()).astype("<i2")
to_lps = np.diag([-1, -1, 1, 1]) @ image.affine
spacing = np.linalg.norm(to_lps[:3, :3], axis=0)
for number, description, slices in [(1, "scout", 2), (2, "head", voxels.shape[2])]:
    folder = Path(sys.argv[2]) / description
    folder.mkdir(parents=True)
    for z in range(slices):
        save(folder / f"IM{z}", voxels[:, :, z].T.copy(), SeriesInstanceUID=f"1.2.{number}", SeriesNumber=number, SeriesDescription=description,
             ImagePositionPatient=decimals((to_lps @ [0, 0, z, 1])[:3]), PixelSpacing=decimals(spacing[1::-1]),
             ImageOrientationPatient=decimals((to_lps[:3, :2] / spacing[:2]).T.ravel()))
