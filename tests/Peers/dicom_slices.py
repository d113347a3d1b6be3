"""Prints, as JSON, the RAS position and value of a grid of pixels from every slice of a DICOM folder."""

import json
import sys
from pathlib import Path

import numpy as np
import pydicom

samples = []
for path in sorted(Path(sys.argv[1]).glob("*.dcm")):
    file = pydicom.dcmread(path)
    across, down = np.array(file.ImageOrientationPatient, float).reshape(2, 3)
    for row in range(100, file.Rows - 100, 13):
        for column in range(100, file.Columns - 100, 13):
            lps = np.array(file.ImagePositionPatient, float) + column * file.PixelSpacing[1] * across + row * file.PixelSpacing[0] * down
            samples.append([-lps[0], -lps[1], lps[2], float(file.pixel_array[row, column] * file.RescaleSlope + file.RescaleIntercept)])
print(json.dumps(samples))
