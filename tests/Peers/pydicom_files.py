"""Prints, as JSON, what pydicom reads from each of its own test files: the stored numbers, or null where it reads none."""

import json
import warnings
from pathlib import Path
from typing import Optional

import numpy as np
import pydicom
from pydicom.pixel_data_handlers.util import convert_color_space

warnings.simplefilter("ignore")


def pixels(file: pydicom.Dataset) -> np.ndarray:
    """By frame, row, column and sample; rescaled, and colour as RGB."""
    if "TransferSyntaxUID" not in file.file_meta:
        file.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian if file.is_little_endian else pydicom.uid.ExplicitVRBigEndian
    values = file.pixel_array
    if file.PhotometricInterpretation.startswith("YBR_FULL"):
        values = convert_color_space(values, "YBR_FULL", "RGB")
    slope = float(file.get("DoseGridScaling") or file.get("RescaleSlope") or 1)
    return (values * slope + float(file.get("RescaleIntercept") or 0)).reshape(-1, file.Rows, file.Columns, file.SamplesPerPixel)


def describe(path: Path, target: Path) -> dict:
    values: Optional[np.ndarray] = None
    syntax, has_pixels = "", False
    try:
        file = pydicom.dcmread(path, force=True)
        syntax, has_pixels = file.file_meta.get("TransferSyntaxUID", ""), "PixelData" in file
        values = pixels(file)
        # In medreg's order: rows upwards, and the samples of a pixel in volumes of their own.
        by_channel = np.moveaxis(values[:, ::-1], 3, 1)
        by_channel.astype("<f8").tofile(target)
    except Exception:  # pydicom and its decoders refuse in many ways.
        values = None
    return {"path": str(path), "syntax": syntax, "hasPixels": has_pixels, "values": None if values is None else target.name}


root = Path(pydicom.__file__).parent / "data"
paths = sorted(path for path in root.rglob("*") if path.is_file() and path.suffix in (".dcm", ""))
print(json.dumps([describe(path, Path(f"{i}.raw")) for i, path in enumerate(paths)]))
