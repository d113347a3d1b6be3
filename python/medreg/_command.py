"""Turns Python values into a command line, and into files where the program needs those."""

import csv
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from nibabel.spatialimages import SpatialImage

from . import _images
from ._program import BadInputError, Ended, run
from ._progress import Progress

IMAGE_OPTIONS = ("fixed_mask", "moving_mask", "reference", "source")


def path_word(path: Any) -> str:
    """Returns a path as an argument that cannot be mistaken for a flag."""
    word: str = os.fspath(path)
    return os.path.join(".", word) if word.startswith("-") else word


def several(inputs: Any) -> list[Any]:
    """Returns one input, or an iterable of inputs, as a list."""
    is_one = _images.is_path(inputs) or _images.is_array_with_affine(inputs) or isinstance(inputs, np.ndarray)
    return list(inputs) if isinstance(inputs, Iterable) and not is_one and not isinstance(inputs, SpatialImage) else [inputs]


def named_columns(table: Any) -> dict[str, list[Any]] | None:
    """Returns the columns of a DataFrame, a mapping or a structured array, unless they are only numbered."""
    names = list(table if isinstance(table, Mapping) else getattr(table, "columns", getattr(getattr(table, "dtype", None), "names", None) or []))
    if not names or not all(isinstance(name, str) for name in names):
        return None
    return {name: np.asarray(table[name]).tolist() for name in names}


class Command:
    """Builds and runs a command. Inputs given in memory are stored in temporary files until the `with` block ends."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="medreg-"))

    def __enter__(self) -> "Command":
        return self

    def __exit__(self, *failure: object) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)

    def image(self, image: object, name: str) -> str:
        if _images.is_path(image):
            return path_word(image)
        if (path := _images.file_of(image)) is not None:
            return path_word(path)
        _images.save(image, self.scratch / f"{name}.nii")
        return str(self.scratch / f"{name}.nii")

    def images(self, images: object, name: str) -> list[str]:
        return [self.image(image, f"{name}-{i}") for i, image in enumerate(several(images))]

    def points(self, points: Any, name: str) -> str:
        """Returns a file's path for an array with a row for each point, a table with named columns, or anything that `image` accepts."""
        if _images.is_path(points) or _images.is_array_with_affine(points) or isinstance(points, SpatialImage):
            return self.image(points, name)
        if (columns := named_columns(points)) is not None:
            with (self.scratch / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([list(columns), *zip(*columns.values())])
            return str(self.scratch / f"{name}.csv")
        rows = np.asarray(points, float)
        if rows.ndim != 2 or rows.shape[1] not in (2, 3):
            raise BadInputError(f"{name}: points need the shape (n, 2) or (n, 3), not {rows.shape}")
        return self.table(rows, name)

    def table(self, rows: Any, name: str) -> str:
        np.savetxt(self.scratch / f"{name}.txt", rows, fmt="%.17g")
        return str(self.scratch / f"{name}.txt")

    def flags(self, options: Mapping[str, Any], prefix: str = "") -> list[str]:
        """Converts options to flags, which the program validates. The prefix separates the temporary files of cohort rows."""
        words = []
        for name, value in options.items():
            flag = "--" + name.replace("_", "-")
            if name == "antialias" and isinstance(value, (bool, np.bool_)):
                words += [flag, "on" if value else "off"]
            elif name == "type" and value is not None and not isinstance(value, str):
                words += [flag, np.dtype(value).name]
            elif isinstance(value, (bool, np.bool_)) or value is None:
                words += [flag] if value else []
            elif name == "initial" and _images.is_path(value) and os.path.isdir(value):
                words += [flag, path_word(os.path.join(value, "result.json"))]
            elif _images.is_path(value):
                words += [flag, path_word(value)]
            elif isinstance(value, (int, float, np.number)):
                words += [flag, str(value)]
            elif name in IMAGE_OPTIONS:
                words += [flag, self.image(value, prefix + name)]
            elif name == "initial":
                words += [flag, self.table(self.matrix(value, "initial: a starting pose"), prefix + name), "--initial-format", "medreg"]
            elif name in ("fixed_spacing", "moving_spacing", "spacing"):
                words += [flag, ",".join(str(float(step)) for step in value)]
            elif name == "bvecs":
                words += [flag, self.table(value, prefix + name)]
            else:
                raise TypeError(f"{name} takes a number, a name or a path, not {type(value).__name__}")
        return words

    def run(self, words: list[str], progress: Progress = False, environment: Mapping[str, str] | None = None) -> Ended:
        return run(words, progress, environment, self.reword)

    def reword(self, message: str) -> str:
        """Replaces the paths of temporary input files in a message with the names of their arguments."""
        return re.sub(re.escape(f"{self.scratch}/") + r"([\w-]+)\.\w+", r"\1", message)

    @staticmethod
    def matrix(value: Any, role: str) -> _images.Array:
        if np.shape(value) not in ((3, 3), (4, 4)):
            raise BadInputError(f"{role} is a result, a transform file, or a 4x4 or 3x3 matrix")
        return _images.as_4x4(value)
