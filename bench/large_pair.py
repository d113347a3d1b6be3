#!/usr/bin/python3 -B
"""Simulates a large pair with a known field, registers and resamples it, and prints the error, the times and the peaks of memory.

Two sizes give a pair of RGB slides as tiled TIFF, and three a pair of volumes as OME-Zarr. A pair is kept for the next run.
"""

import argparse
import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile
import zarr
from scipy import ndimage

PROGRAM = os.environ.get("MEDREG", str(Path(__file__).resolve().parent.parent / "artifacts/medreg/medreg"))
TILE, CHUNK = 512, 128


class Specimen:
    """An ellipsoid of tissue, with regions of a twentieth of its size and cells of a few voxels. Axes are in NumPy's order."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        random, period = np.random.default_rng(0), 1021 if len(shape) == 2 else 101
        self.shape = np.array(shape)
        regions = ndimage.gaussian_filter(random.normal(size=(96,) * len(shape)), 1.5)
        inside = (np.linalg.norm(np.indices(regions.shape) - 47.5, axis=0) + 12 * regions) < 32
        self.regions = ndimage.gaussian_filter(inside * np.clip(1 + 0.3 * regions / regions.std(), 0.3, 2), 0.5).astype("f4")
        cells = sum(sigma * ndimage.gaussian_filter(random.normal(size=(period,) * len(shape)), sigma, mode="wrap") for sigma in (2, 8))
        self.cells = np.pad(1 + 0.25 * cells / np.std(cells), (0, 1), "wrap").astype("f4")

    def to_moving(self, places: np.ndarray) -> np.ndarray:
        """A rotation by 20 degrees, a bend of 0.5 % of the size, and ripples of 1.5 voxels."""
        centre = (self.shape / 2).reshape(-1, *[1] * (places.ndim - 1))
        across = np.roll(places, 1, axis=0)
        bent = places - centre + self.shape.min() / 200 * np.sin(7 * across / self.shape.min()) + 1.5 * np.sin(across / 15)
        cosine, sine = np.cos(0.35), np.sin(0.35)
        bent[-2:] = [cosine * bent[-2] - sine * bent[-1], sine * bent[-2] + cosine * bent[-1]]
        return np.asarray(bent + centre)

    def density(self, places: np.ndarray) -> np.ndarray:
        scale = (96 / self.shape).reshape(-1, *[1] * (places.ndim - 1))
        return np.asarray(ndimage.map_coordinates(self.regions, places * scale, order=1))

    def draw(self, corner: np.ndarray, side: int, is_fixed: bool) -> np.ndarray:
        def places(step: int) -> np.ndarray:
            own = np.mgrid[tuple(slice(first, first + side, step) for first in corner)].astype(float)
            return self.to_moving(own) if is_fixed else own

        if self.density(places(side // 8 - 1)).max() < 1e-3:
            return np.zeros((side,) * len(corner), "f4")
        every = places(1)
        return np.asarray(self.density(every) * ndimage.map_coordinates(self.cells, every % (len(self.cells) - 1), order=1))

    def write(self, path: Path, is_fixed: bool) -> None:
        random, side = np.random.default_rng(is_fixed + 1), TILE if len(self.shape) == 2 else CHUNK
        noise = random.standard_normal((2 * side,) * len(self.shape), "f4") / 60
        corners = [side * np.array(index) for index in np.ndindex(*-(-self.shape // side))]

        def tiles() -> Iterator[np.ndarray]:
            for corner in corners:
                start = random.integers(side, size=len(corner))
                yield self.draw(corner, side, is_fixed) + noise[tuple(map(slice, start, start + side))]

        if len(self.shape) == 2:
            colours = (np.stack([np.clip(235 - stain * tile, 0, 255).astype("u1") for stain in (40, 100, 60)], -1) for tile in tiles())
            tifffile.imwrite(path, colours, shape=(*self.shape, 3), dtype="u1", tile=(side, side), photometric="rgb", bigtiff=True, metadata=None)
            return
        array = zarr.open(str(path), "w", shape=tuple(self.shape), chunks=side, dtype="u2")
        for corner, tile in zip(corners, tiles()):
            size = np.minimum(side, self.shape - corner)
            array[tuple(map(slice, corner, corner + size))] = (100 + 400 * tile[tuple(map(slice, size))]).clip(0)


def measure(*words: object) -> str:
    start = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", PROGRAM, *map(str, words)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return f"{time.perf_counter() - start:.0f} s, {int(done.stderr.split()[-1]) >> 10} MB. {done.stdout.partition(chr(10))[0]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("size", type=int, nargs="+", help="width, height and, for a volume, depth")
    parser.add_argument("--memory", default="1G")
    args = parser.parse_args()
    specimen, home = Specimen(tuple(args.size[::-1])), args.folder / "x".join(map(str, args.size))
    fixed, moving, out = (home / (name + (".ome.tif" if len(args.size) == 2 else ".ome.zarr")) for name in ("fixed", "moving", "out"))
    if not (home / "made").exists():
        home.mkdir(parents=True, exist_ok=True)
        specimen.write(fixed, is_fixed=True)
        specimen.write(moving, is_fixed=False)
        (home / "made").touch()

    memory = ["--memory", args.memory]
    print("SIMULATED register:", measure("register", fixed, moving, "-o", home / "r", "--transform", "deformable", "--only-transform", *memory))
    print("SIMULATED apply:", measure("apply", home / "r", "--image", moving, "-o", out, *memory))
    points = np.random.default_rng(0).random((len(args.size), 20000)) * specimen.shape[:, None]
    points = points[:, specimen.density(specimen.to_moving(points)) > 0.3]
    np.savetxt(home / "fixed.csv", points[::-1].T, delimiter=",")
    measure("apply", home / "r", "--points", home / "fixed.csv", "-o", home / "moving.csv")
    errors = np.linalg.norm(np.loadtxt(home / "moving.csv", delimiter=",", skiprows=1) - specimen.to_moving(points)[::-1].T, axis=1)
    print(f"error in voxels: mean {errors.mean():.3f}, 99th percentile {np.percentile(errors, 99):.3f}")


if __name__ == "__main__":
    main()
