"""Converts between images in memory and NIfTI files."""

import os
from pathlib import Path
from typing import Any, TypeAlias

import nibabel as nib
import numpy as np
from nibabel.spatialimages import SpatialImage
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
PathLike: TypeAlias = str | os.PathLike[str]
Image: TypeAlias = PathLike | SpatialImage | tuple[Array, Array]
"""A path, a nibabel image, or an array with its voxel-to-world affine."""

PLANE = [0, 1, 3]


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def is_array_with_affine(value: object) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], np.ndarray) and np.shape(value[1]) in ((3, 3), (4, 4))


def as_4x4(affine: Array) -> Array:
    if np.shape(affine) == (4, 4):
        return np.asarray(affine, float)
    whole = np.eye(4)
    whole[np.ix_(PLANE, PLANE)] = affine
    return whole


def storable(data: Array) -> Array:
    """Converts to a type that NIfTI supports. Masked voxels become NaN, which a search ignores."""
    if isinstance(data, np.ma.MaskedArray):
        values, masked = np.asarray(data), np.broadcast_to(data.mask, data.shape)
        data = np.where(masked, np.float32("nan"), values) if masked.any() else values
    if data.dtype == np.bool_:
        return data.astype(np.uint8)
    return data.astype(np.float32) if data.dtype == np.float16 else data


def edited_voxels(image: SpatialImage) -> Array | None:
    """Returns a loaded image's get_fdata() cache if the user has modified it, and otherwise None."""
    for dtype in (np.float64, np.float32) if image.in_memory and nib.is_proxy(image.dataobj) else ():
        cached: Array = image.get_fdata(caching="unchanged", dtype=dtype)
        if not np.array_equal(cached, np.asanyarray(image.dataobj, dtype=dtype), equal_nan=True):
            return cached
    return None


def file_of(image: object) -> str | None:
    """Returns the path of the NIfTI file that an image was loaded from, if the file still holds exactly that image."""
    if not isinstance(image, nib.Nifti1Image) or type(image.dataobj) is not nib.arrayproxy.ArrayProxy:
        return None
    path = image.dataobj.file_like
    if not isinstance(path, str) or not os.path.isfile(path) or edited_voxels(image) is not None:
        return None
    stored = nib.load(path)
    is_same = isinstance(stored, nib.Nifti1Image) and stored.header == image.header and np.array_equal(stored.affine, image.affine)
    return path if is_same else None


def save(image: object, path: Path) -> None:
    """Saves as NIfTI with exact voxel values; by default nibabel would rescale them to the header's type."""
    scaling = 1.0, 0.0
    if isinstance(image, tuple) and is_array_with_affine(image):
        data = storable(image[0])
        copy = nib.Nifti1Image(data, as_4x4(image[1]), dtype=data.dtype)
    elif isinstance(image, SpatialImage):
        if (edited := edited_voxels(image)) is not None:
            data = edited
        # Subclasses of ArrayProxy scale in other ways.
        elif type(image.dataobj) is nib.arrayproxy.ArrayProxy:
            data, scaling = image.dataobj.get_unscaled(), (image.dataobj.slope, image.dataobj.inter)
        else:
            data = storable(np.asanyarray(image.dataobj))
        kind = nib.Nifti1Image if type(image) in (nib.Nifti1Image, nib.Nifti1Pair) else nib.Nifti2Image
        copy = kind(data, image.affine, image.header if isinstance(image, nib.Nifti1Pair) else None, dtype=data.dtype)
        if data.ndim == 4 and not isinstance(image, nib.Nifti1Pair):
            seconds = image.header.get_zooms()[3] / (1000 if isinstance(image, nib.MGHImage) else 1)
            copy.header.set_zooms((*copy.header.get_zooms()[:3], seconds or 1))
    else:
        raise TypeError(f"an image is a path, a nibabel image or a tuple (array, affine), not {type(image).__name__}")
    copy.header.set_slope_inter(*scaling)
    copy.to_filename(path)


def read(path: Path) -> SpatialImage:
    """Reads the whole image into memory, since the file may be temporary."""
    stored = nib.load(path, mmap=False)
    data = np.asanyarray(stored.dataobj)
    return type(stored)(data, stored.affine, stored.header, dtype=data.dtype)


def like(given: object, image: SpatialImage) -> Any:
    """Returns the image as a tuple (array, affine) if `given` is one, and otherwise unchanged."""
    if not isinstance(given, tuple):
        return image
    is_flat = np.shape(given[1]) == (3, 3) and image.shape[2:3] in ((), (1,))
    return np.asanyarray(image.dataobj), image.affine[np.ix_(PLANE, PLANE)] if is_flat else image.affine
