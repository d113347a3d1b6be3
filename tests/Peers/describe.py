"""Prints, as JSON, the geometry and voxels that nibabel reads from each file named."""

import json
import sys

import nibabel as nib
import numpy as np


def describe(path: str) -> dict:
    image = nib.load(path)
    values = np.nan_to_num(image.get_fdata().ravel(order="F"))
    return {"size": (list(map(int, image.shape)) + [1, 1])[:3], "voxelToWorld": image.affine.tolist(),
            "weightedSum": float(values @ (np.arange(values.size) % 1009))}


print(json.dumps([describe(path) for path in sys.argv[1:]]))
