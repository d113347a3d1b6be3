"""Writes seeded DICOM series with pydicom, and prints as JSON where their headers put each slice, and its values.

Arguments: how many series. Each goes into a folder that is named by its number.
"""

import json
import sys
from pathlib import Path

import numpy as np
from pydicom import Dataset, uid
from pydicom.dataset import FileMetaDataset
from scipy.spatial.transform import Rotation

SYNTAXES = [uid.ExplicitVRLittleEndian, uid.ImplicitVRLittleEndian, uid.ExplicitVRBigEndian, uid.DeflatedExplicitVRLittleEndian,
            uid.RLELossless]


def item(**fields: object) -> Dataset:
    found = Dataset()
    for name, value in fields.items():
        setattr(found, name, value)
    return found


def save(path: Path, pixels: np.ndarray, syntax: str = uid.ExplicitVRLittleEndian, **fields: object) -> None:
    """The pixels are by row and column, or by frame too; three samples make them colour."""
    colour = fields.get("SamplesPerPixel") == 3
    rows, columns = pixels.shape[-3:-1] if colour else pixels.shape[-2:]
    bits = 8 * pixels.itemsize
    file = item(**{"SOPClassUID": uid.CTImageStorage, "SOPInstanceUID": uid.generate_uid(entropy_srcs=[str(path)]), "Modality": "CT",
                   "SeriesInstanceUID": "1.2.3", "SeriesNumber": 2, "SamplesPerPixel": 1, "PhotometricInterpretation": "MONOCHROME2",
                   "Rows": rows, "Columns": columns, "BitsAllocated": bits, "BitsStored": bits, "HighBit": bits - 1,
                   "PixelRepresentation": int(pixels.dtype.kind == "i"), **fields})
    file.file_meta = FileMetaDataset()
    file.file_meta.TransferSyntaxUID = syntax
    file.is_implicit_VR = syntax == uid.ImplicitVRLittleEndian
    file.is_little_endian = syntax != uid.ExplicitVRBigEndian
    if syntax == uid.RLELossless:
        file.compress(syntax, pixels, encoding_plugin="pydicom")
    else:
        file.add_new("PixelData", "OW" if bits > 8 else "OB", (pixels if file.is_little_endian else pixels.byteswap()).tobytes())
    path.parent.mkdir(exist_ok=True)
    file.save_as(path, write_like_original=False)


def decimals(values: np.ndarray, places: int = 6) -> list[str]:
    return [f"{value:.{places}f}" for value in values]


def write_series(seed: int) -> dict:
    random = np.random.default_rng(seed)
    count, rows, columns = (int(size) for size in random.integers([6, 3, 3], [40, 9, 9]))
    across, down, normal = Rotation.random(random_state=seed).as_matrix() if seed % 4 else np.eye(3)[random.permutation(3)]
    spacing = np.round(random.uniform(0.4, 2, 2), 3)
    # Slices are missing from a third of the series, but never the first few, which show the step.
    kept = [k for k in range(count) if k < 4 or seed % 3 or random.random() < 0.7]
    step = random.choice([0.625, 1.25, 3, -2.5]) * (normal + random.choice([0, 0.3]) * down)
    origin, places = random.uniform(-300, 300, 3), int(random.choice([2, 6]))
    positions = [decimals(origin + k * step, places) for k in kept]
    kind = random.choice(["i2", "u2", "u1"])
    pixels = random.integers(np.iinfo(kind).min, np.iinfo(kind).max, (len(kept), rows, columns)).astype(kind)
    scalings = np.round(random.uniform([0.5, -1024], [3, 0], (len(kept), 2)), 3)
    if random.random() < 0.5:
        scalings[:] = scalings[0]
    order, syntax = random.permutation(len(kept)), SYNTAXES[random.integers(len(SYNTAXES))]
    orientation = {"ImageOrientationPatient": decimals(np.r_[across, down])}
    measures = {"PixelSpacing": decimals(spacing), "SliceThickness": 7}
    scaling = [dict(zip(["RescaleSlope", "RescaleIntercept"], decimals(pair))) for pair in scalings]
    if random.random() < 0.3:
        frames = [item(PlanePositionSequence=[item(ImagePositionPatient=positions[k])], PixelValueTransformationSequence=[item(**scaling[k])])
                  for k in order]
        shared = item(PlaneOrientationSequence=[item(**orientation)], PixelMeasuresSequence=[item(**measures)])
        save(Path(f"{seed}/all"), pixels[order], syntax, SOPClassUID=uid.EnhancedCTImageStorage, NumberOfFrames=len(kept),
             SharedFunctionalGroupsSequence=[shared], PerFrameFunctionalGroupsSequence=frames)
    else:
        for number, k in enumerate(order):
            save(Path(f"{seed}/{random.integers(10**9)}"), pixels[k], syntax, InstanceNumber=number, Manufacturer="SIEMENS",
                 ImagePositionPatient=positions[k], **orientation, **measures, **scaling[k])
    row, column = (index.reshape(-1, 1) for index in np.indices((rows, columns)))
    voxels = [np.c_[(np.array(position, float) + column * spacing[1] * across + row * spacing[0] * down) * [-1, -1, 1],
                    values.ravel() * slope + intercept] for position, values, (slope, intercept) in zip(positions, pixels, scalings)]
    return {"folder": str(seed), "voxels": np.concatenate(voxels).tolist()}


if __name__ == "__main__":
    print(json.dumps([write_series(seed) for seed in range(int(sys.argv[1]))]))
