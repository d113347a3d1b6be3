"""The jobs that run on this machine."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from ._command import Command, named_columns, several
from ._folder import Folder
from ._images import Array, Image, PathLike
from ._progress import Progress
from ._results import Result, Sections, Series, Stack, Template

Points: TypeAlias = Array | Image
"""A row for each point, a point file, or a picture whose edges are taken."""


def run_into(output: PathLike | None, command: Command, words: list[str], progress: Progress, options: Mapping[str, Any]) -> Folder:
    folder = Folder(output)
    command.run([*words, "-o", str(folder.path), *command.flags(options)], progress).checked()
    return folder


def point_sets(command: Command, fixed: Any, moving: Any) -> list[str]:
    sets = [moving] if named_columns(moving) is not None else several(moving)
    # A plain list of points is one set.
    if sets and isinstance(sets[0], (list, tuple, np.ndarray)) and len(sets[0]) and np.isscalar(sets[0][0]):
        sets = [sets]
    names = ["moving"] if len(sets) == 1 else [f"moving-{i}" for i in range(len(sets))]
    return [command.points(fixed, "fixed"), *map(command.points, sets, names)]


def register(fixed: Image, moving: Image, *, output: PathLike | None = None, progress: Progress = None, **options: Any) -> Result:
    """Aligns `moving` to `fixed`, with the options of `medreg register`, such as `transform="affine"`.

    Masks are images, and `initial` is a result, a transform file or a matrix.
    """
    with Command() as command:
        return Result(run_into(output, command, ["register", command.image(fixed, "fixed"), command.image(moving, "moving")], progress, options))


def match(
    fixed: Points, moving: Points | list[Points], *, output: PathLike | None = None, progress: Progress = None, **options: Any
) -> Result | Stack:
    """Aligns unlabelled points, with the options of `medreg match`. A list of two or more moving sets gives a `Stack`."""
    with Command() as command:
        inputs = point_sets(command, fixed, moving)
        folder = run_into(output, command, ["match", *inputs], progress, options)
    return Result(folder) if (folder.path / Result.record_name).is_file() else Stack(folder)


def realign(series: Image | Iterable[Image], *, output: PathLike | None = None, progress: Progress = None, **options: Any) -> Series:
    """Corrects the motion of a 4-D image, or of several images in order, with the options of `medreg realign`."""
    with Command() as command:
        return Series(run_into(output, command, ["realign", *command.images(series, "series")], progress, options))


def template(images: Iterable[Image], *, output: PathLike | None = None, progress: Progress = None, **options: Any) -> Template:
    """Builds an unbiased average, with the options of `medreg template`."""
    with Command() as command:
        return Template(run_into(output, command, ["template", *command.images(images, "subject")], progress, options))


def sections(
    volume: Image, images: Image | Iterable[Image], *, output: PathLike | None = None, progress: Progress = None, **options: Any
) -> Sections:
    """Places 2-D sections, given in cutting order, in a volume, with the options of `medreg sections`. A bad section fails alone."""
    folder = Folder(output)
    with Command() as command:
        inputs = [command.image(volume, "volume"), *command.images(images, "section")]
        ended = command.run(["sections", *inputs, "-o", str(folder.path), *command.flags(options)], progress)
    # Exit code 1 with a summary on stdout means that some sections failed, and the others were placed.
    if ended.exit_code != 1 or not ended.output:
        ended.checked()
    return Sections(folder)
