import io
import zipfile

import numpy as np
import openpyxl
import pytest
from PIL import Image
from scipy import io as scipy_io
from scipy import sparse

import regcore as rc
from regcore.files.pictures import read_picture
from regcore.files.table import Source
from regcore.files.writers import csv_rows, save

M = np.array([[1.5, 0, -2], [0, 0.25, 3]])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


WRITERS = {
    "m.npy": lambda path: np.save(path, M),
    "m.npz": lambda path: np.savez_compressed(path, anything=M),
    "sparse.npz": lambda path: sparse.save_npz(path, sparse.csr_array(M)),
    "m.MAT": lambda path: scipy_io.savemat(path, {"M": M, "note": "text"}, appendmat=False),
    "sparse.mat": lambda path: scipy_io.savemat(path, {"M": sparse.csc_array(M)}, do_compression=True),
    "m.mtx": lambda path: scipy_io.mmwrite(path, M),
    "sparse.mtx": lambda path: scipy_io.mmwrite(path, sparse.coo_array(M)),
    "m.XLSX": lambda path: workbook(
        path, notes=[["Read me"]], data=[["A title"], [], [None, "a", "b", "c"], *([None, *row] for row in M.tolist())]
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_is_read_and_a_damaged_file_is_named(name, tmp_path):
    WRITERS[name](path := tmp_path / name)
    values = rc.read(path)
    assert sparse.issparse(values) == name.startswith("sparse")
    np.testing.assert_array_equal(values.toarray() if sparse.issparse(values) else values, M)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 5])
    with pytest.raises(ValueError, match=name):
        rc.read(path)


def test_a_choice_among_several(tmp_path):
    scipy_io.savemat(tmp_path / "p.mat", {"K": M, "g": [1, 2]})
    workbook(tmp_path / "p.xlsx", K=M.tolist(), g=[[1, 2]])
    for name in ("p.mat", "p.xlsx"):
        with pytest.raises(ValueError, match="holds K, g"):
            rc.read(tmp_path / name)
        assert rc.read(tmp_path / name, variable="g").tolist() == rc.read(f"{tmp_path / name}:g").tolist() == [[1, 2]]


def huge_npz(path):
    with zipfile.ZipFile(path, "w") as archive, archive.open("A.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})


MARKET = "%%MatrixMarket matrix coordinate real general\n"
BROKEN = {
    "pickle.npy": (lambda path: np.save(path, np.array([{}]), allow_pickle=True), "never opened"),
    "complex.npy": (lambda path: np.save(path, 1j * M), "complex"),
    "cube.npy": (lambda path: np.save(path, np.ones((2, 2, 2))), "only vectors and matrices"),
    "nan.mat": (lambda path: scipy_io.savemat(path, {"M": np.where(M == 3, np.nan, M)}), "row 2, column 3"),
    "new.mat": (lambda path: path.write_bytes(b"MATLAB 7.3 MAT-file" + bytes(600)), "-v7"),
    "huge.npz": (huge_npz, "beyond the limit"),
    "huge.mat": (lambda path: scipy_io.savemat(path, {"S": sparse.csc_array((10**9, 2))}), "The limit is"),
    "huge.mtx": (lambda path: path.write_text(MARKET + "999999999 999999999 1\n1 1 1\n"), "The limit is"),
    "comma.mtx": (lambda path: path.write_text(MARKET + "2 2 1\n1 1 1,5\n"), "row 3"),
    "gap.xlsx": (lambda path: workbook(path, data=[[1, 2, 3], [4, None, 6]]), "row 2, column 2: the cell is empty"),
    "missing.csv": (lambda path: None, "cannot be opened"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_refusals(name, tmp_path):
    write, message = BROKEN[name]
    write(tmp_path / name)
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        rc.read(tmp_path / name)


def picture(image, format, longest=512, **options):
    image.save(file := io.BytesIO(), format, **options)
    return read_picture(Source("photo", file.getvalue()), longest)[0]


def test_pictures_keep_their_depth_colour_and_orientation():
    deep = (np.arange(200).reshape(10, 20) * 301).astype(np.uint16)
    np.testing.assert_allclose(picture(Image.fromarray(deep), "PNG"), deep / 65535, atol=1e-7)
    colour = np.zeros((16, 32, 3), np.uint8)
    colour[:, :16, 0] = 255
    exif = Image.Exif()
    exif[0x0112] = 6
    upright = picture(Image.fromarray(colour), "JPEG", exif=exif)
    assert upright.shape == (32, 16, 3)
    np.testing.assert_allclose(upright[[2, -2], 8], [[1, 0, 0], [0, 0, 0]], atol=0.03)
    assert picture(Image.fromarray(colour), "PNG", longest=16).shape == (8, 16, 3)
    assert picture(Image.new("RGBA", (9, 9)), "PNG").min() == 1


def test_unusable_pictures_are_refused():
    with pytest.raises(ValueError, match="50 million pixels"):
        picture(Image.new("1", (8000, 8000)), "PNG")
    with pytest.raises(ValueError, match="cannot be read"):
        picture(Image.new("L", (9, 9)), "BMP")
    with pytest.raises(ValueError, match="at least 8"):
        picture(Image.new("L", (90, 2)), "PNG")


def test_no_exported_cell_is_a_formula():
    assert csv_rows([["=1+1", "@x", -1.5, "plain"]]) == "'=1+1,'@x,-1.5,plain\n"


def test_a_failed_save_leaves_every_file_as_it_was(tmp_path):
    (kept := tmp_path / "x.csv").write_text("old")
    with pytest.raises(ValueError, match="cannot be written"):
        save({kept: "new", tmp_path / "nowhere" / "r.html": "new"})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
