"""Writes DICOM folders of the kinds that scanners and archives make. Slice k of a stack holds the value 10 k."""

from pathlib import Path
from typing import Any

import numpy as np
from dicom_series import item, save
from pydicom import dcmread, uid

AXIAL: dict[str, Any] = {"ImageOrientationPatient": [1, 0, 0, 0, 1, 0], "PixelSpacing": [1, 1], "SliceThickness": 1}


def stack(folder: str, heights: np.ndarray, number: int = 2, **fields: Any) -> None:
    for k, z in enumerate(heights):
        own = {name: value(k) if callable(value) else value for name, value in fields.items()}
        save(Path(f"{folder}/{number}-{k}.dcm"), np.full((4, 6), 10 * k, "i2"), InstanceNumber=k, SeriesNumber=number,
             SeriesInstanceUID=f"1.2.{number}", SeriesDescription="head", **{**AXIAL, "ImagePositionPatient": [0, 0, f"{z:.6g}"], **own})


stack("rounded", np.round(np.arange(300) * 0.625, 1))
stack("uneven", np.r_[np.arange(0, 50, 2.5), np.arange(50, 150, 5)])
stack("nearly-even", np.r_[np.arange(50) * 0.5, 25 + np.arange(50) * 0.625])
stack("twice", np.tile(np.arange(5.0), 2))
stack("tilted", np.arange(5.0), ImageOrientationPatient=[1, 0, 0, 0, 0.96, -0.28])
stack("oblique", np.arange(12.0), ImageOrientationPatient=[1, 0, 0, 0, 0.96, -0.28],
      ImagePositionPatient=lambda k: [0, f"{0.28 * 1.03 * k:.2f}", f"{0.96 * 1.03 * k:.2f}"])
stack("echoes", np.tile(np.arange(5.0), 2), EchoTime=lambda k: 10 + 70 * (k // 5))
stack("short-volume", np.tile(np.arange(5.0), 2), AcquisitionNumber=lambda k: k // 5)
stack("short-unnumbered", np.tile(np.arange(5.0), 2))
for short in "short-volume", "short-unnumbered":
    Path(f"{short}/2-2.dcm").unlink()
stack("no-pixels", np.arange(5.0))
Path("no-pixels/2-4.dcm").write_bytes(Path("no-pixels/2-4.dcm").read_bytes()[:-60])
stack("study", np.arange(10.0))
save(Path("study/screen"), np.full((4, 6, 3), [9, 8, 7], "u1"), SeriesNumber=501, SeriesDescription="dose", SamplesPerPixel=3,
     PlanarConfiguration=0, PhotometricInterpretation="RGB")
Path("study/notes.txt").write_text("no image")
Path("study/report.pdf").symlink_to("nowhere")
stack("cut", np.arange(5.0))
Path("cut/2-3.dcm").write_bytes(Path("cut/2-3.dcm").read_bytes()[:-9])
save(Path("dose/plan"), np.arange(72, dtype="u4").reshape(3, 4, 6), SOPClassUID=uid.RTDoseStorage, Modality="RTDOSE", NumberOfFrames=3,
     ImagePositionPatient=[0, 0, 20], GridFrameOffsetVector=[0, 5, 10], DoseGridScaling=0.25, **AXIAL)
frames = [item(PlanePositionSequence=[item(ImagePositionPatient=[0, 0, z])], SegmentIdentificationSequence=[item(ReferencedSegmentNumber=segment)])
          for z, segment in [(0, 1), (1, 1), (4, 2)]]
save(Path("segments/all"), np.full((3, 4, 6), 100, "u1"), Modality="SEG", NumberOfFrames=3, MaximumFractionalValue=100,
     PerFrameFunctionalGroupsSequence=frames, **AXIAL)
save(Path("mosaic/all"), np.kron(np.arange(9).reshape(3, 3), np.ones((4, 6))).astype("u2"), ImageType=["ORIGINAL", "PRIMARY", "MOSAIC"],
     ImagePositionPatient=[0, 0, 0], **AXIAL)
mosaic = dcmread("mosaic/all")
mosaic.private_block(0x0019, "SIEMENS MR HEADER", create=True).add_new(0x0A, "US", 7)
mosaic.save_as("mosaic/all")
