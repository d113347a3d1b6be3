"""Prints, as JSON, the class and parameters of an ITK transform in a .mat or .h5 file, as other libraries read them."""

import json
import sys

import h5py
import scipy.io

if sys.argv[1].endswith(".mat"):
    kind, parameters = next(iter(scipy.io.loadmat(sys.argv[1]).items()))
else:
    group = h5py.File(sys.argv[1])["TransformGroup/0"]
    # ITK can read no other kind of string.
    assert h5py.check_string_dtype(group["TransformType"].dtype) == ("ascii", None)
    kind, parameters = group["TransformType"][0].decode(), group["TransformParameters"][:]
print(json.dumps([kind, *parameters.ravel().tolist()], separators=(",", ":")))
