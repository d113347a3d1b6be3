"""Job outputs: each class reads one kind of results folder."""

import csv
import json
import shutil
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from nibabel.spatialimages import SpatialImage

from . import _images, _notebook
from ._apply import apply, convert
from ._folder import Folder
from ._images import Array, Image, PathLike
from ._program import BadInputError, MedRegError

NEWEST_FORMAT = 3


class Outputs:
    """A job's files and its verdict. It is path-like, and stands for its folder."""

    record_name = "mosaic.json"

    def __init__(self, home: Folder, part: str = "") -> None:
        self._home = home
        self.folder = home.path / part
        self.record = self._read_record()

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        return f"<medreg.{type(self).__name__}: {self.verdict}, in {self.folder}>"

    def _repr_html_(self) -> str:
        return _notebook.summary(self.verdict, self.reasons, self.folder / "report.html")

    @property
    def verdict(self) -> str:
        """Either "ok" or "doubtful"."""
        return "doubtful" if self.reasons else "ok"

    @property
    def reasons(self) -> list[str]:
        """The reasons to doubt the result."""
        return list(self.record["reasons"])

    @property
    def report(self) -> Path | None:
        """The path of the HTML report, if one was written."""
        path = self.folder / "report.html"
        return self._home.lend(path) if path.is_file() else None

    def view(self, height: int = 820) -> _notebook.Page:
        """The whole report, to scroll through in a notebook."""
        return _notebook.Page(self._file("report.html"), height)

    def save(self, folder: PathLike) -> Path:
        """Copies the files to a new or empty folder. Without this or an `output`, they are deleted with this object."""
        target = Path(folder)
        if target.exists() and any(target.iterdir()):
            raise BadInputError(f"{target}: this folder is not empty")
        return Path(shutil.copytree(self.folder, target, dirs_exist_ok=True))

    def _read_record(self) -> dict[str, Any]:
        path = self._file(self.record_name)
        try:
            record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
            is_newer = record["formatVersion"] > NEWEST_FORMAT
        except (ValueError, KeyError, TypeError) as error:
            raise BadInputError(f"{path}: this is damaged, or no record of medreg's") from error
        if is_newer:
            raise BadInputError(f"{path}: it is from a newer release of medreg")
        return record

    def _file(self, name: str) -> Path:
        if not (self.folder / name).is_file():
            raise MedRegError(f"{self.folder}: this job has left no {name}")
        return self.folder / name


class Result(Outputs):
    """One transform, from fixed world to moving world."""

    record_name = "result.json"

    @property
    def fixed_to_moving(self) -> Array:
        """The matrix: 4x4 in RAS millimetres, or 3x3 if both images are 2-D. A quadratic or deformable transform has none."""
        if "fixedToMoving" not in self.record or self.record.get("quadratic"):
            raise MedRegError("this transform is not linear, so it has no matrix; use apply(), or affine_part")
        return self.affine_part

    @property
    def affine_part(self) -> Array:
        return np.array(self.record.get("fixedToMoving") or self.record["deformation"]["affine"], float)

    @property
    def score(self) -> float:
        return float(self.record["score"]["value"])

    @cached_property
    def image(self) -> SpatialImage:
        """The moving image on the fixed grid."""
        if (self.folder / "registered.png").is_file():
            raise MedRegError(f"the registered image is the picture {self.folder / 'registered.png'}; apply() gives it as a nibabel image")
        return _images.read(self._file("registered.nii.gz"))

    def apply(self, image: Image | None = None, **options: Any) -> Any:
        """See `medreg.apply`."""
        return apply(self, image, **options)

    def convert(self, to: str, output: PathLike | None = None, **options: Any) -> Any:
        """See `medreg.convert`."""
        return convert(self, to, output, **options)

    def displacements(self, **options: Any) -> Array:
        """The vector from each fixed voxel to its moving point, along a last axis: in RAS millimetres, or in a picture's pixels."""
        image = self.convert("field", **options)
        vectors = np.asanyarray(image.dataobj)[:, :, :, 0]
        vectors = vectors[:, :, 0] if vectors.shape[-1] == 2 else vectors
        in_pixels = self.record["fixed"]["space"] == "pixels"
        return np.asarray(vectors if in_pixels else vectors * np.array([-1, -1, 1], vectors.dtype)[: vectors.shape[-1]])

    def jacobian(self, log: bool = False, **options: Any) -> Array:
        """The ratio of moving to fixed volume at each fixed voxel, or its natural logarithm."""
        return np.asanyarray(self.convert("log-jacobian" if log else "jacobian", **options).dataobj)


class Series(Outputs):
    """A realigned series."""

    record_name = "series.json"

    @property
    def fixed_to_moving(self) -> Array:
        """One matrix for each volume, from the reference's world to the volume's."""
        if not self.record.get("fixedToMoving"):
            raise MedRegError("these transforms are not linear, so they have no matrices; use apply()")
        return np.array(self.record["fixedToMoving"], float)

    @cached_property
    def image(self) -> SpatialImage:
        """The corrected series."""
        return _images.read(self._file("realigned.nii.gz"))

    @property
    def motion(self) -> dict[str, Array]:
        """The numeric columns of motion.tsv, by name. `pandas.DataFrame` takes this as it is."""
        with self._file("motion.tsv").open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        names = [name for name in rows[0] if name.startswith(("trans_", "rot_", "framewise_"))]
        return {name: np.array([float(row[name].replace("n/a", "nan")) for row in rows]) for name in names}

    def apply(self, image: Image | None = None, **options: Any) -> Any:
        """See `medreg.apply`."""
        return apply(self, image, **options)


class Template(Outputs):
    """A population's average."""

    record_name = "template.json"

    @cached_property
    def image(self) -> SpatialImage:
        return _images.read(self._file("template.nii.gz"))

    @property
    def subjects(self) -> list[Result]:
        """Each subject's result, in the order of the inputs, with the template as its fixed image."""
        return numbered(self._home, self.folder)


class Sections(Outputs):
    """A series of sections, placed in a volume."""

    record_name = "sections.json"

    @property
    def sections(self) -> list[Result | None]:
        """Each section's result, in order, with the section as its fixed image; None for one that failed."""
        place = self.folder.relative_to(self._home.path)
        return [Result(self._home, str((place / each["result"]).parent)) if "result" in each else None for each in self.record["members"]]

    @property
    def normal(self) -> Array:
        """The common unit normal in the volume's world, in the direction of cutting."""
        return np.array(self.record["normal"], float)

    @property
    def positions(self) -> Array:
        """Each section's position along the normal; NaN for one that failed."""
        return np.array([each.get("position", np.nan) for each in self.record["members"]], float)


class Stack(Outputs):
    """Sections that were matched to one fixed set."""

    @property
    def sections(self) -> list[Result]:
        """The results of the sections that could be matched, in order."""
        return numbered(self._home, self.folder)

    def _read_record(self) -> dict[str, Any]:
        sections = self.sections
        failures = [f"Section {number} could not be matched." for number in sections[0].record["section"]["failed"]]
        doubts = [f"Section {each.record['section']['number']}: {each.reasons[0]}" for each in sections if each.reasons]
        return {"reasons": failures + doubts}


def numbered(home: Folder, folder: Path) -> list[Result]:
    parts = sorted((path.parent for path in folder.glob("*/result.json") if path.parent.name.isdecimal()), key=lambda part: int(part.name))
    return [Result(home, str(part.relative_to(home.path))) for part in parts]


def outputs_in(home: Folder, part: str = "") -> Outputs:
    for kind in (Result, Series, Template, Sections, Outputs):
        if (home.path / part / kind.record_name).is_file():
            return kind(home, part)
    if any(section.record.get("section") for section in numbered(home, home.path / part)):
        return Stack(home, part)
    raise BadInputError(f"{home.path / part}: this folder holds no result")


def load(folder: PathLike) -> Outputs:
    """Opens an earlier job's outputs, whether it was run from Python or from the command line."""
    path = Path(folder)
    return outputs_in(Folder(path.parent if path.is_file() else path))
