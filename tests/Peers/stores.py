"""Writes stores with other people's writers, in which a voxel holds its own index, and reads any store back with their readers."""

import json
import sys
from pathlib import Path

import numcodecs
import numpy as np
import openslide
import tifffile
import zarr

SHAPE = (9, 40, 70)
VALUES = np.arange(np.prod(SHAPE)).reshape(SHAPE)


def write() -> None:
    codecs = {f"{name}{shuffle}": numcodecs.Blosc(name, 5, shuffle) for name in ("lz4", "zstd", "zlib") for shuffle in range(3)}
    codecs |= {"gzip": numcodecs.GZip(), "zlib": numcodecs.Zlib(), "zstd": numcodecs.Zstd(), "bz2": numcodecs.BZ2(), "raw": None}
    for i, (name, codec) in enumerate(codecs.items()):
        zarr.array(VALUES, store=f"index-{name}.zarr", chunks=(4, 32, 33), compressor=codec, dtype=["<u2", ">i4", "<f8", ">f4"][i % 4],
                   order="CF"[i % 5 == 0], dimension_separator="./"[i % 2])
    for name in "gzip", "lz41", "raw":
        zarr.group(zarr.N5Store(f"index-{name}.n5")).array("a/s0", VALUES, chunks=(4, 32, 33), dtype="u2", compressor=codecs[name])
    Path("index-planes").mkdir()
    for z, plane in enumerate(VALUES.astype("u2")):
        tifffile.imwrite(f"index-planes/z{z + 5}.tif", plane)
    for name, order in ("big", ">"), ("little", "<"):
        tifffile.imwrite(f"index-{name}.tif", VALUES.astype("u2"), bigtiff=True, byteorder=order, ome=True, tile=(16, 32), compression="zlib",
                         predictor=True, metadata={"axes": "ZYX"})

    # bioformats2raw's layout, with two times and three channels, a fill value and a missing chunk.
    root = zarr.open_group("raw.ome.zarr", "w")
    root.attrs["bioformats2raw.layout"] = 3
    image = root.create_group("0")
    array = image.create_dataset("0", shape=(2, 3, *SHAPE), chunks=(1, 2, 4, 32, 32), dtype="u2", fill_value=7, dimension_separator="/")
    array[:, :, :8] = 100 * np.arange(6).reshape(2, 3, 1, 1, 1) + 0 * VALUES[:8]
    axes = [{"name": "t", "type": "time"}, {"name": "c", "type": "channel"}, *({"name": n, "type": "space", "unit": "micrometer"} for n in "zyx")]
    steps = [{"type": "scale", "scale": [1, 1, 4, 3, 2]}, {"type": "translation", "translation": [0, 0, 30, 20, 10]}]
    image.attrs["multiscales"] = [{"version": "0.4", "axes": axes, "datasets": [{"path": "0", "coordinateTransformations": steps}]}]


def samples() -> None:
    """Small stores for the fuzzer, which damages one file of each."""
    small = VALUES[:2, :16, :16].astype("u2")
    for name, codec in ("lz4", numcodecs.Blosc("lz4", 5, 1)), ("bits", numcodecs.Blosc("zstd", 5, 2)):
        zarr.array(small, store=f"{name}.zarr", compressor=codec)
    zarr.group(zarr.N5Store("a.n5")).array("b", small, compressor=numcodecs.GZip())
    tifffile.imwrite("image.big.tif", small, bigtiff=True, byteorder=">", ome=True, metadata={"axes": "ZYX"})
    inner = {"chunk_shape": [2, 16, 8], "codecs": [{"name": "transpose", "configuration": {"order": [2, 0, 1]}}, {"name": "bytes"}]}
    Path("shards.zarr/0/c/0/0").mkdir(parents=True)
    Path("shards.zarr/0/c/0/0/0").write_bytes(small.tobytes() + np.array([0, 512, 512, 512], "<u8").tobytes())
    Path("shards.zarr/0/zarr.json").write_text(json.dumps({
        "node_type": "array", "shape": small.shape, "data_type": "uint16", "chunk_grid": {"configuration": {"chunk_shape": small.shape}},
        "codecs": [{"name": "sharding_indexed", "configuration": inner}]}))
    level = {"path": "0", "coordinateTransformations": [{"type": "scale", "scale": [1, 2, 3]}]}
    Path("shards.zarr/zarr.json").write_text(json.dumps({"attributes": {"ome": {"multiscales": [{"axes": list("zyx"), "datasets": [level]}]}}}))


def read(path: str, part: str, target: str) -> None:
    """Writes the values as doubles, channel after channel."""
    if part == "openslide":
        slide = openslide.OpenSlide(path)
        values = np.moveaxis(np.asarray(slide.read_region((0, 0), 0, slide.dimensions))[..., :3], -1, 0)
    elif path.endswith(".tif"):
        series = tifffile.TiffFile(path).series[0]
        assert series.kind.lower() == "ome"
        values = np.moveaxis(np.atleast_3d(series.levels[int(part)].asarray()), -1, 0)
    else:
        values = zarr.open(zarr.N5Store(path) if path.endswith(".n5") else path, "r")[part][:]
    values.astype("<f8").tofile(target)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
