import nibabel as nib
import numpy as np
import pytest
from phantom import AFFINE, POSE, scan

import medreg


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def pair():
    return nib.Nifti1Image(scan(), AFFINE), nib.Nifti1Image(np.sqrt(scan()), POSE @ AFFINE)


@pytest.fixture(scope="session")
def result(pair):
    return medreg.register(*pair, effort="quick")
