"""Applies chains of transforms to images and points, and converts them."""

import csv
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _images
from ._command import Command, path_word, several
from ._images import Array, Image, PathLike
from ._program import BadInputError

Link: TypeAlias = PathLike | Array
"""A result, a transform file, or a fixed-to-moving matrix in medreg's world."""

IMAGE_FORMATS = ("field", "jacobian", "log-jacobian")


def apply(
    results: Link | Sequence[Link],
    image: Image | None = None,
    *,
    points: Any = None,
    output: PathLike | None = None,
    **options: Any,
) -> Any:
    """Resamples a moving-space image onto the fixed grid, or maps fixed points to moving points, as `medreg apply` does.

    Several links are chained, in the order in which the image travels. An array with an affine comes back as such a tuple,
    any other image as a nibabel image, and points as an array. With `output`, that file is written and its path returned.
    With `bvecs` and no `output`, the image is returned in a pair with the rotated directions, one row for each volume.
    """
    if (image is None) == (points is None):
        raise BadInputError("give either an image or points")
    with Command() as command:
        given = ["--image", command.image(image, "image")] if points is None else ["--points", command.points(points, "points")]
        target = command.scratch / ("applied.nii" if points is None else "applied.csv")
        chain = links(command, results)
        command.run(["apply", *chain, *given, "-o", path_word(target if output is None else output), *command.flags(options)]).checked()
        if output is not None:
            return Path(output)
        if points is not None:
            return read_points(target)
        applied = _images.like(image, _images.read(target))
        return applied if options.get("bvecs") is None else (applied, np.loadtxt(target.with_suffix(".bvec"), ndmin=2).T)


def convert(results: Link | Sequence[Link], to: str, output: PathLike | None = None, **options: Any) -> Any:
    """Writes a chain for another tool, as `medreg convert` does, and returns the path.

    Without `output`, "field", "jacobian" and "log-jacobian" come back as a nibabel image on the fixed grid.
    """
    if output is None and to not in IMAGE_FORMATS:
        raise BadInputError(f"the format {to} needs an output file; only {', '.join(IMAGE_FORMATS)} can be returned")
    with Command() as command:
        target = command.scratch / "converted.nii" if output is None else output
        command.run(["convert", *links(command, results), "-o", path_word(target), *command.flags({"to": to, **options})]).checked()
        return _images.read(Path(target)) if output is None else Path(output)


def links(command: Command, results: Any) -> list[str]:
    """A matrix may be an array or nested lists."""
    chain = several(results)
    if chain and all(not _images.is_path(row) and np.ndim(row) == 1 for row in chain):
        chain = [chain]
    return [
        path_word(link) if isinstance(link, (str, os.PathLike)) else "medreg:" + command.table(command.matrix(link, "a link"), f"link-{i}")
        for i, link in enumerate(chain)
    ]


def read_points(path: Path) -> Array:
    with path.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    dimensions = 3 if header[2:3] == ["z"] else 2
    return np.array([row[:dimensions] for row in rows], float)
