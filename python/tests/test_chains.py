from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from phantom import AFFINE, POSE, scan

import medreg


def test_a_matrix_is_a_link_in_our_own_world(pair, result):
    fixed, moving = pair
    assert np.array_equal(medreg.apply(result.fixed_to_moving, moving, reference=fixed).dataobj, result.apply(moving).dataobj)
    assert medreg.apply([POSE.tolist(), np.linalg.inv(POSE)], points=[[1, 2, 3]]) == pytest.approx(np.array([[1, 2, 3]]))
    assert np.loadtxt(medreg.convert([result, POSE], "mrtrix", "x.txt")) == pytest.approx(result.fixed_to_moving @ POSE)


def test_fields_and_jacobians_come_as_arrays(pair, result):
    point = nib.affines.apply_affine(AFFINE, [5, 6, 7])
    assert point + result.displacements()[5, 6, 7] == pytest.approx(result.apply(points=[point])[0], abs=1e-3)
    assert result.jacobian().shape == pair[0].shape
    assert result.jacobian(log=True) == pytest.approx(0, abs=1e-4)
    assert medreg.convert(np.diag([2.0, 1, 1, 1]), "jacobian", reference=pair[0]).get_fdata() == pytest.approx(2)
    with pytest.raises(medreg.BadInputError, match="needs an output"):
        result.convert("fsl")


def test_the_outputs_grid_type_and_directions(pair, result):
    image = result.apply(pair[1], spacing=(8, 8, 10), type=np.int16, antialias=False)
    assert image.header.get_zooms() == (8, 8, 10) and image.get_data_dtype() == np.int16
    series = np.stack([scan()] * 2, -1), AFFINE
    quarter = np.array([[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1.0]])
    _, directions = medreg.apply(quarter, series, reference=series, bvecs=[[0, 0, 0], [1, 0, 0]])
    assert np.abs(directions) == pytest.approx(np.array([[0, 0, 0], [0, 1, 0]]))


def test_a_table_is_read_by_its_column_names(result):
    expected = result.apply(points=[[50, 60, 40]])
    columns = {"name": ["a, b"], "z": [40.0], "x": [50.0], "y": [60.0]}
    for table in (pd.DataFrame(columns), columns, pd.DataFrame(columns).to_records(index=False), pd.DataFrame([[50, 60, 40]])):
        assert result.apply(points=table) == pytest.approx(expected)


def test_a_loaded_image_keeps_its_file_name_unless_it_was_changed(pair):
    nib.save(pair[0], "atlas.nii.gz")
    nib.save(pair[1], "sub-07.nii.gz")
    moved = nib.load("sub-07.nii.gz")
    moved.set_sform(AFFINE)
    record = medreg.register(nib.load("atlas.nii.gz"), moved, effort="quick", only_transform=True).record
    assert record["fixed"]["path"] == "atlas.nii.gz" and Path(record["moving"]["path"]).name == "moving.nii"


def test_an_initial_matrix_is_in_millimetres_whatever_the_images_unit(pair):
    in_microns = nib.Nifti1Image(np.asanyarray(pair[1].dataobj), np.diag([1000, 1000, 1000, 1]) @ pair[1].affine)
    in_microns.header.set_xyzt_units("micron")
    result = medreg.register(pair[0], in_microns, initial=POSE, effort="quick", only_transform=True)
    assert np.array(result.record["initial"]) == pytest.approx(POSE)
