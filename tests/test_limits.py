"""Each limit that the docs state: the last size that is taken where that is cheap, and the first that is not."""

import io
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from PIL import Image
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import regcore as rc
from regcore.core.solving import adaptive
from regcore.io.files import spreadsheet
from regcore.io.files.pictures import read_picture
from regcore.io.files.table import Source, require_size
from regcore.measurements.forward.grids import make_grid
from regcore.measurements.forward.kernels import KERNELS, KernelParameters
from regcore.studies.setup import Setup
from regcore.ui.views.links import data, experiment, images


@pytest.mark.parametrize(
    ("problem", "method", "largest"),
    [
        ("shaw", "cgsvd", 4000),
        ("heat", "csvd", 4000),
        ("shaw", "rsvd", 5000),
        ("phillips", "rgsvd", 100_000),
        ("heat", "krylov", 100_000),
        ("heat", "norm1", 2000),
    ],
)
def test_n_in_the_app(problem, method, largest):
    assert Setup(problem=problem, n=largest).refusal(method) == ""
    assert f"stops at n = {largest:,}" in Setup(problem=problem, n=largest + 1).refusal(method)


def test_n_times_l_in_the_app():
    assert Setup(problem="gravity", n=100_000, samples=200).refusal("rsvd") == ""
    assert "at most l = 200" in Setup(problem="gravity", n=100_000, samples=201).refusal("rsvd")


@pytest.mark.parametrize(
    ("fields", "name", "least", "most"),
    [
        (experiment.FIELDS, "n", 8, 100_000),
        (experiment.FIELDS, "l", 1, 1500),
        (experiment.FIELDS, "noise", 0, 1),
        (experiment.FIELDS, "power", 0, 5),
        (images.FIELDS, "side", 64, 512),
        (images.FIELDS, "grid", 16, 256),
        (images.FIELDS, "angles", 2, 180),
        (data.FIELDS, "points", 8, 2000),
    ],
)
def test_the_ranges_of_links(fields, name, least, most):
    assert [fields[name].parse(str(value)) for value in (least, most)] == [least, most]
    for value in (least - 1, most + 1):
        with pytest.raises(ValueError, match=str(value)):
            fields[name].parse(str(value))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rc.problems.shaw(7), "at least 8"),
        (lambda: rc.problems.tomography(257), "8 to 256"),
        (lambda: rc.problems.tomography(8, angles=721), "1 to 720"),
        (lambda: rc.problems.blur(4097), "8 to 4096"),
        (lambda: rc.problems.blur(300, width=201), "at most 200"),
        (lambda: rc.derivative(9, 4), "0 to 3"),
        (lambda: rc.factorize(sparse.eye_array(5000), sparse.eye_array(900, 5000), method="rsvd"), "null space"),
        (lambda: rc.invert(sparse.eye_array(5001), np.ones(5001), baseline=True), "25,000,000 entries"),
        (
            lambda: make_grid(KERNELS["debye"], np.arange(12_501.0), KernelParameters(), 2000, None, None),
            "25,000,000 entries",
        ),
        (lambda: make_grid(KERNELS["debye"], np.arange(9.0), KernelParameters(), 2001, None, None), "8 to 2000"),
        (lambda: require_size("A", (5000, 5001)), "25,000,000 entries"),
        (lambda: require_size("A", (200_001, 2), 1), "200,000 a side"),
        (lambda: require_size("A", (200_000, 200), 25_000_001), "25,000,000 entries"),
    ],
)
def test_one_step_beyond_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_largest_tables_are_taken():
    assert require_size("A", (5000, 5000)) is require_size("A", (200_000, 200_000), 25_000_000) is None


def test_the_default_grid_of_a_narrow_blur():
    assert len(make_grid(KERNELS["gaussian"], np.arange(9.0), KernelParameters(1e-3), None, None, None).t) == 1000


def test_a_file_of_over_200_megabytes(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.truncate(200 * 10**6 + 1)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        rc.read(path)
    settings = tomllib.loads((Path(__file__).parents[1] / ".streamlit/config.toml").read_text())
    assert settings["server"]["maxUploadSize"] == 200


def test_a_workbook_that_unpacks_to_over_200_megabytes(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(200 * 10**6 + 1))
    with pytest.raises(ValueError, match="unpacks to more than 200 MB"):
        rc.read(path)


def test_the_cells_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, spreadsheet.MOST_CELLS // 16_000 + 2):
        book.active.cell(row, 16_000, 1)
    book.save(path := tmp_path / "wide.xlsx")
    with pytest.raises(ValueError, match="5,000,000 cells"):
        rc.read(path)


def test_an_image_is_reduced_to_the_longest_side():
    Image.new("L", (1030, 103)).save(file := io.BytesIO(), "PNG")
    assert read_picture(Source("wide.png", file.getvalue()), max(images.SIDES))[0].shape == (51, 512)


def test_auto_makes_no_dense_copy_beyond_33_million_entries_and_stops_its_sketch():
    def ladder(n):
        return rc.factorize(aslinearoperator(sparse.eye_array(n)))._source

    assert ladder(5792).may_be_exact
    assert not ladder(5793).may_be_exact
    assert ladder(5793).most == adaptive.MOST_SAMPLES == 1600
