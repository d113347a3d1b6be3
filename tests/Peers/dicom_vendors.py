"""Writes small MR series with each vendor's conventions. Unless a case says otherwise, a pixel holds 100 volume + 10 slice + row."""

import itertools
import struct
import sys
from pathlib import Path
from typing import Any

import gdcm
import numpy as np
from dicom_series import decimals, item, save
from pydicom import Dataset, dcmread, uid
from scipy.spatial.transform import Rotation

SIDE, SLICES = 8, 4
TILT = Rotation.from_euler("xyz", [8, -6, 11], degrees=True).as_matrix()
PLANES = {"axial": [[1, 0, 0], [0, 1, 0]], "coronal": [[1, 0, 0], [0, 0, -1]], "sagittal": [[0, 1, 0], [0, 0, -1]]}
DIRECTIONS = np.array([[0, 0, 0], [2, 3, 6], [-6, 2, 3], [3, -6, 2], [0, 0, 7], [0, 7, 0], [7, 0, 0]]) / 7
CREATORS = {0x0019: "GEMS_ACQU_01", 0x0043: "GEMS_PARM_01", 0x0065: "Image Private Header", 0x2001: "Philips Imaging DD 001"}


def pixels(volume: int, k: int) -> np.ndarray:
    return (100 * volume + 10 * k + np.arange(SIDE)[:, None].repeat(SIDE, 1)).astype("i2")


def axes(plane: str) -> np.ndarray:
    across, down = np.array(PLANES[plane]) @ TILT.T
    return np.array([across, down, np.cross(across, down)])


def with_private(data: Dataset, private: dict[int, tuple[str, Any]]) -> Dataset:
    for tag, (kind, value) in private.items():
        data.add_new(tag & 0xFFFF0000 | tag >> 8 & 0xFF, "LO", CREATORS.get(tag >> 16, "private"))
        data.add_new(tag, kind, value)
    return data


def mr(folder: str, number: int, values: np.ndarray, maker: str, private: Any = None, k: float = 0, plane: str = "axial", **fields: Any) -> None:
    path, frame = Path(f"{folder}/{number}.dcm"), axes(plane)
    usual = {"SOPClassUID": uid.MRImageStorage, "Modality": "MR", "ImageType": ["ORIGINAL", "PRIMARY", "M"], "PatientPosition": "HFS",
             "RepetitionTime": 2000, "InPlanePhaseEncodingDirection": "COL", "StudyInstanceUID": "1.2", "MRAcquisitionType": "2D"}
    if values.ndim == 2:
        usual |= {"ImageOrientationPatient": decimals(frame[:2].ravel()), "ImagePositionPatient": decimals(3 * k * frame[2]),
                  "PixelSpacing": [2, 2], "SliceThickness": 3, "SpacingBetweenSlices": 3}
    save(path, values, Manufacturer=maker, InstanceNumber=number, **usual | fields)
    with_private(dcmread(path), private or {}).save_as(path)


def csa(**entries: list[float]) -> bytes:
    body = b"SV10\4\3\2\1" + struct.pack("<2I", len(entries), 77)
    for name, values in entries.items():
        body += struct.pack("<64si4s3i", name.encode(), len(values), b"FD", 4, len(values), 77)
        for text in (f"{value:.8f}".ljust(15).encode() + b"\0" for value in values):
            body += struct.pack("<4i", 16, 16, 77, 16) + text
    return body


def diffusion(vendor: str, b: float, direction: list[float]) -> tuple[str, dict, dict]:
    """The maker, and the private and public attributes that state one weighting."""
    x, y, z = direction
    if vendor == "siemens":
        return "SIEMENS", {0x00291010: ("OB", csa(B_value=[b], DiffusionGradientDirection=direction))}, {}
    if vendor == "siemens-private":
        return "SIEMENS", {0x0019100C: ("IS", int(b)), 0x0019100E: ("FD", direction)}, {}
    if vendor == "philips":
        return "Philips", {0x20011003: ("FL", b), 0x200510B0: ("FL", x), 0x200510B1: ("FL", y), 0x200510B2: ("FL", z)}, {}
    if vendor == "uih":
        return "UIH", {0x00651009: ("FD", b), 0x00651037: ("FD", direction)}, {}
    if vendor == "canon":
        return "CANON_MEC", {}, {"DiffusionBValue": b, "ImageComments": f"b={b:g}({x:.5f},{y:.5f},{z:.5f})"}
    if vendor == "toshiba":
        return "TOSHIBA", {}, {"DiffusionBValue": b, "DiffusionGradientOrientation": direction}
    gradient = {0x001910BB + axis: ("DS", f"{value:.6f}") for axis, value in enumerate(direction)}
    return "GE MEDICAL SYSTEMS", {0x00431039: ("IS", [1000, 8, 0, 0]), **gradient}, {}


def write_diffusion() -> None:
    vendors = ["siemens", "siemens-private", "philips", "uih", "canon", "toshiba", "ge"]
    for vendor, plane, encoding, order in itertools.product(vendors, PLANES, ["COL", "ROW"], [1, -1]):
        if vendor not in ("ge", "canon", "uih") and (encoding, order) != ("COL", 1):
            continue
        for (volume, direction), k in itertools.product(enumerate(DIRECTIONS), range(SLICES)):
            maker, private, public = diffusion(vendor, 1000.0 * (volume > 0), direction.tolist())
            mr(f"dwi-{vendor}-{plane}-{encoding}-{order}", SLICES * volume + k + 1, pixels(volume, k), maker, private, order * k, plane,
               InPlanePhaseEncodingDirection=encoding, **public)
    # The instance numbers are in no order, and a trace image follows the measured volumes.
    numbers = iter(np.random.default_rng(0).permutation(8 * SLICES).tolist())
    for (volume, direction), k in itertools.product(enumerate([*DIRECTIONS, np.zeros(3)]), range(SLICES)):
        maker, private, _ = diffusion("philips", 1000.0 * (volume > 0), direction.tolist())
        number = next(numbers)
        mr("shuffled", number, pixels(volume, k), maker, private, k)
        mr("numbered", number, pixels(volume, k), maker, private | {0x20051412: ("IS", 1 + (volume > 0)), 0x20051413: ("IS", volume)}, k)


def write_enhanced() -> None:
    frame = axes("axial")
    shared = item(MRTimingAndRelatedParametersSequence=[item(RepetitionTime=2500)],
                  PixelMeasuresSequence=[item(PixelSpacing=[2, 2], SliceThickness=3)],
                  PlaneOrientationSequence=[item(ImageOrientationPatient=decimals(frame[:2].ravel()))])
    order = [divmod(i, SLICES) for i in np.random.default_rng(1).permutation(len(DIRECTIONS) * SLICES).tolist()]
    frames = [item(PlanePositionSequence=[item(ImagePositionPatient=decimals(3 * k * frame[2]))],
                   FrameContentSequence=[item(DimensionIndexValues=[1, k + 1, volume + 1])],
                   MRDiffusionSequence=[item(DiffusionBValue=1000.0 * (volume > 0), DiffusionGradientDirectionSequence=[
                       item(DiffusionGradientOrientation=DIRECTIONS[volume].tolist())])]) for volume, k in order]
    mr("enhanced", 1, np.array([pixels(*each) for each in order]), "SIEMENS", RepetitionTime=None, NumberOfFrames=len(order),
       SharedFunctionalGroupsSequence=[shared], PerFrameFunctionalGroupsSequence=frames)


def write_series() -> None:
    for volume, k in itertools.product(range(4), range(SLICES)):
        number, values = SLICES * volume + k + 1, pixels(volume, k)
        mr("pause", number, values, "GE MEDICAL SYSTEMS", {0x0043107C: ("FL", 3.0)}, k)
        mr("no-pause", number, values, "SIEMENS", {0x0043107C: ("FL", 3.0), 0x00651051: ("LO", "not a sequence")}, k)
        mr("stray", 4 * k + volume, values, "Philips", None, k, AcquisitionNumber=19 if (volume, k) in ((2, 1), (3, 2)) else 22)
        mr("labelled", 99 - number, values, "Philips", {0x20051429: ("CS", ["CONTROL", "LABEL"][volume % 2])}, k,
           TemporalPositionIdentifier=volume // 2 + 1)
        for mode, reversed_volumes in enumerate([(), range(4), (0, 2), (1, 3)]):
            mr(f"polarity-{mode}", number, values[::-1] if volume in reversed_volumes else values, "GE MEDICAL SYSTEMS",
               {0x0019109C: ("LO", "epi_pepolar"), 0x001910B3: ("DS", mode)}, k)
        mr("ge-parts", number, values, "GE MEDICAL SYSTEMS", {0x0043102F: ("SS", volume)}, k, ImageType=["ORIGINAL", "PRIMARY", "OTHER"])
        word = ["SW_M", "SW_P", "B0", "T2_STAR"][volume]
        mr("philips-parts", number, values, "Philips", None, k, ImageType=["ORIGINAL", "PRIMARY", f"{word}_FFE", word, "FFE"])


def write_tiles() -> None:
    def tiled(volume: int, rows: int) -> np.ndarray:
        return np.block([[pixels(volume, 3 * row + column) * (3 * row + column < 6) for column in range(3)] for row in range(rows)])

    for volume in range(2):
        places = [item(ImagePositionPatient=decimals(3 * k * axes("axial")[2])) for k in range(6)]
        mr("grid", volume + 1, tiled(volume, 2), "UIH", {0x00651050: ("DS", 6), 0x00651051: ("SQ", places)},
           ImageType=["ORIGINAL", "PRIMARY", "M", "VFRAME"])
        mosaic = {"ImageType": ["ORIGINAL", "PRIMARY", "M", "MOSAIC"], "AcquisitionMatrix": [SIDE, 0, 0, SIDE]}
        mr("uncounted", volume + 1, tiled(volume, 3), "SIEMENS", **mosaic)
        mr("protocol", volume + 1, tiled(volume, 3), "SIEMENS", {0x00291020: ("OB", b"sSliceArray.lSize\t = \t6\n")}, **mosaic)


def write_jpeg_ls() -> None:
    """Flat regions, ramps and noise exercise every coding mode. GDCM encodes each file, and decodes it for reference."""
    random = np.random.default_rng(2)
    for name, kind, bits, colour, error in [("8", "u1", 8, 0, 0), ("12", "u2", 12, 0, 0), ("16", "i2", 16, 0, 0), ("rgb", "u1", 8, 1, 0),
                                            ("near", "u2", 12, 0, 3)]:
        shape = (60, 70, 3)[:2 + colour]
        values = (np.indices(shape).sum(0) * 3 + random.normal(size=shape) * np.linspace(0, 2**bits / 4, 60).reshape(-1, *[1] * (1 + colour)))
        values = values.astype(np.int64) % 2**bits
        values[10:30, 5:], values[40:, :20] = 7, 2**bits - 1
        fields = {"SamplesPerPixel": 3, "PhotometricInterpretation": "RGB", "PlanarConfiguration": 0} if colour else {}
        save(Path(f"ls/{name}.plain"), values.astype(kind), BitsStored=bits, HighBit=bits - 1, **fields)
        syntax = gdcm.TransferSyntax.JPEGLSNearLossless if error else gdcm.TransferSyntax.JPEGLSLossless
        recode(f"ls/{name}.plain", f"ls/{name}.packed", syntax, error)
        recode(f"ls/{name}.packed", f"ls/{name}.plain", gdcm.TransferSyntax.ExplicitVRLittleEndian, 0)


def recode(source: str, target: str, syntax: int, error: int) -> None:
    reader, change, writer, codec = gdcm.ImageReader(), gdcm.ImageChangeTransferSyntax(), gdcm.ImageWriter(), gdcm.JPEGLSCodec()
    reader.SetFileName(source)
    assert reader.Read()
    if error:
        codec.SetLossless(False)
        codec.SetLossyError(error)
        change.SetUserCodec(codec)
    change.SetTransferSyntax(gdcm.TransferSyntax(syntax))
    change.SetInput(reader.GetImage())
    assert change.Change()
    writer.SetFileName(target)
    writer.SetFile(reader.GetFile())
    writer.SetImage(change.GetOutput())
    assert writer.Write()


def write_structures(path: Path, series: str = "1.2.3") -> None:
    """On slices 1 and 2, a square of 10 pixels a side with a hole of 2; on slice 2, a square of 4 within it."""
    def square(low: float, high: float, z: float) -> Dataset:
        return item(ContourGeometricType="CLOSED_PLANAR", ContourData=[low, low, z, high, low, z, high, high, z, low, high, z])

    large = [square(low, high, z) for z in (3, 6) for low, high in ((0.5, 10.5), (1.5, 3.5))]
    point = item(ContourGeometricType="POINT", ContourData=[1, 1, 3])
    rois = {7: ("Tumour", [square(5.5, 9.5, 6)]), 2: ("Body", large), 9: ("Marker", [point])}
    study = item(RTReferencedSeriesSequence=[item(SeriesInstanceUID=series)])
    file = item(SOPClassUID=uid.RTStructureSetStorage, SOPInstanceUID="1.2.9", Modality="RTSTRUCT",
                ReferencedFrameOfReferenceSequence=[item(RTReferencedStudySequence=[study])],
                StructureSetROISequence=[item(ROINumber=number, ROIName=name) for number, (name, _) in rois.items()],
                ROIContourSequence=[item(ReferencedROINumber=number, ContourSequence=contours) for number, (_, contours) in rois.items()])
    file.is_little_endian = file.is_implicit_VR = True
    path.parent.mkdir(parents=True, exist_ok=True)
    file.save_as(path, write_like_original=False)


def write_plan() -> None:
    write_structures(Path("plan/structures/all.dcm"))
    write_structures(Path("plan/other/all.dcm"), series="1.2.4")
    for k in range(4):
        save(Path(f"plan/ct/{k}.dcm"), np.zeros((12, 12), "i2"), ImagePositionPatient=[0, 0, 3 * k], PixelSpacing=[1, 1],
             ImageOrientationPatient=[1, 0, 0, 0, 1, 0])


def write_samples() -> None:
    """One file of each kind, for the fuzzer."""
    for write in write_jpeg_ls, write_enhanced, write_tiles:
        write()
    write_structures(Path("structures/all"), series="")
    for name in "ls/12.packed", "ls/rgb.packed", "enhanced/1.dcm", "grid/1.dcm", "uncounted/1.dcm", "structures/all":
        file = dcmread(name)
        file.SeriesInstanceUID = uid.generate_uid(entropy_srcs=[name])
        file.save_as(f"image.{name.replace('/', '-')}")


if __name__ == "__main__":
    globals()[f"write_{sys.argv[1]}"]()
