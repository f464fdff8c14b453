import io
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
import xlwt
from odf import table
from odf.opendocument import OpenDocumentSpreadsheet
from PIL import Image
from scipy import io as scipy_io
from scipy import sparse

import regcore as rc
from regcore.io.files.pictures import read_picture
from regcore.io.files.table import Source
from regcore.io.files.writers import csv_rows, save

M = np.array([[1.5, 0, -2], [0, 0.25, 3]])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def version_7_3(path, **variables):
    def store(group, name, value):
        if isinstance(value, dict) or sparse.issparse(value):
            item = group.create_group(name)
            if sparse.issparse(value):
                item.attrs["MATLAB_sparse"] = value.shape[0]
                item.update({"data": value.data, "ir": value.indices.astype("u8"), "jc": value.indptr.astype("u8")})
            for field, own in value.items() if isinstance(value, dict) else ():
                store(item, field, own)
        else:
            item = group.create_dataset(name, data=np.transpose(value))
        item.attrs["MATLAB_class"] = np.bytes_("struct" if isinstance(value, dict) else "double")

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(512) + path.read_bytes()[512:])


def old_excel(path):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for (i, j), value in np.ndenumerate(M):
        sheet.write(i + 1, j + 1, float(value))
    book.save(str(path))


def open_document(path):
    document, sheet = OpenDocumentSpreadsheet(), table.Table(name="data")
    for values in M.tolist():
        sheet.addElement(row := table.TableRow())
        for value in values:
            row.addElement(table.TableCell(valuetype="float", value=value))
    document.spreadsheet.addElement(sheet)
    document.save(str(path))


OCTAVE = "# Created by Octave\n# name: M\n# type: "
WRITERS = {
    "new.mat": lambda path: version_7_3(path, problem={"M": M}),
    "sparse-new.mat": lambda path: version_7_3(path, M=sparse.csc_array(M)),
    "struct.mat": lambda path: scipy_io.savemat(path, {"problem": {"name": "text", "inner": {"M": M}}}),
    "octave.mat": lambda path: path.write_text(OCTAVE + "matrix\n# rows: 2\n# columns: 3\n 1.5 0 -2\n 0 0.25 3\n"),
    "sparse-octave.txt": lambda path: path.write_text(
        OCTAVE + "sparse matrix\n# nnz: 4\n# rows: 2\n# columns: 3\n1 1 1.5\n2 2 0.25\n1 3 -2\n2 3 3\n"
    ),
    "m.xls": old_excel,
    "m.ods": open_document,
    "sparse-blocks.npz": lambda path: sparse.save_npz(path, sparse.bsr_array(M, blocksize=(1, 3))),
    "sparse-diagonals.npz": lambda path: sparse.save_npz(path, sparse.dia_array(M)),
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
        assert rc.read(tmp_path / name, "g").tolist() == rc.read(f"{tmp_path / name}:g").tolist() == [[1, 2]]


@pytest.mark.parametrize("name", WRITERS)
def test_an_altered_file_gives_a_table_of_its_size_or_a_refusal_that_names_it(name, tmp_path):
    WRITERS[name](path := tmp_path / name)
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    # A parser in a process of its own takes half a second to start.
    for _ in range(2 if name.lower().endswith((".mat", ".xls", ".xlsx", ".ods")) else 60):
        altered = bytearray(whole)
        altered[rng.integers(len(whole) // 2, len(whole))] = rng.integers(256)
        path.write_bytes(altered)
        try:
            outcome = rc.read(path).shape
        except ValueError as error:
            outcome = name in str(error)
        assert outcome in (M.shape, True), altered


def test_the_text_of_a_mat_files_header_does_not_decide_its_version(tmp_path):
    version_7_3(path := tmp_path / "m.mat", M=M)
    path.write_bytes(b"MATLAB 7.0 MAT-file".ljust(124) + b"\x00\x02IM" + path.read_bytes()[128:])
    np.testing.assert_array_equal(rc.read(path), M)


def test_s_and_b_make_a_curve_and_matlabs_own_variables_are_no_data(tmp_path):
    range_and_vector = "double_range\n0 1 0.5\n\n# name: b\n# type: matrix\n# rows: 3\n# columns: 1\n 7\n 8\n 9\n"
    (tmp_path / "c.txt").write_text(OCTAVE.replace(": M", ": s") + range_and_vector)
    scipy_io.savemat(path := tmp_path / "c.mat", {"s": [0, 0.5, 1], "b": [7, 8, 9]})
    assert rc.read(tmp_path / "c.txt").tolist() == rc.read(path).tolist() == [[0, 7], [0.5, 8], [1, 9]]
    # The workspace is a variable with no name.
    scipy_io.savemat(path, {"w": np.ones((1, 16), np.uint8)})
    path.write_bytes(path.read_bytes().replace(b"\x01\x00\x01\x00w\x00\x00\x00", b"\x01" + bytes(7)))
    with pytest.raises(ValueError, match="holds no vector"):
        rc.read(path)


def test_a_sparse_vector_and_a_large_sparse_logical_matrix(tmp_path):
    sparse.save_npz(tmp_path / "v.npz", sparse.coo_array(np.array([0, 2.0, 3])))
    assert rc.read(tmp_path / "v.npz").toarray().tolist() == [[0], [2], [3]]
    scipy_io.savemat(tmp_path / "mask.mat", {"A": sparse.eye_array(9000, dtype=bool, format="csc")})
    assert rc.read(tmp_path / "mask.mat").sum() == 9000


@pytest.mark.parametrize("convert", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize(("symmetry", "sign"), [("symmetric", 1), ("skew-symmetric", -1)])
def test_matrix_market_symmetries(symmetry, sign, convert, tmp_path):
    square = np.arange(16.0).reshape(4, 4) + sign * np.arange(16.0).reshape(4, 4).T
    scipy_io.mmwrite(tmp_path / "m.mtx", convert(square), symmetry=symmetry)
    np.testing.assert_array_equal(sparse.coo_array(rc.read(tmp_path / "m.mtx")).toarray(), square)


def test_matrix_market_numbers_as_fortran_writes_them(tmp_path):
    (path := tmp_path / "m.mtx").write_text(
        "%%MatrixMarket matrix array real general\n3 1\n0.7312345-101\n+1.5\n1.0D-03\n"
    )
    assert rc.read(path).ravel().tolist() == [0.7312345e-101, 1.5, 1e-3]


def huge_npz(path):
    with zipfile.ZipFile(path, "w") as archive, archive.open("A.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})


MARKET = "%%MatrixMarket matrix coordinate real general\n"
BROKEN = {
    "pickle.npy": (lambda path: np.save(path, np.array([{}]), allow_pickle=True), "never opened"),
    "complex.npy": (lambda path: np.save(path, 1j * M), "complex"),
    "cube.npy": (lambda path: np.save(path, np.ones((2, 2, 2))), "only vectors and matrices"),
    "nan.mat": (lambda path: scipy_io.savemat(path, {"M": np.where(M == 3, np.nan, M)}), "row 2, column 3"),
    "binary.mat": (lambda path: path.write_bytes(b"Octave-1-L" + bytes(600)), "-v7"),
    "empty.mtx": (lambda path: path.write_text("%%MatrixMarket matrix array real general\n0 1\n"), "cannot hold"),
    "extra.mtx": (lambda path: path.write_text(MARKET + "2 2 2\n1 1 1\n2 1 5 7\n"), "row 4"),
    "outside.mtx": (lambda path: path.write_text(MARKET + "2 2 1\n% note\n3 1 1\n"), "row 4"),
    "whole.mtx": (lambda path: path.write_text(MARKET.replace("real", "integer") + "2 2 1\n1 1 1.5\n"), "row 3.*1.5"),
    "formulas.xlsx": (lambda path: workbook(path, data=[["=1", "=2"], [1, 2], [3, 4]]), "row 1, column 1.*formula"),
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


def test_an_odd_exif_tag_does_not_matter():
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x010F: "maker"})
    # The maker's name now stands under a tag that should hold an integer.
    odd = exif.tobytes().replace(b"\x01\x0f", b"\x01\x28")
    assert picture(Image.new("L", (16, 8)), "JPEG", exif=odd).shape == (16, 8)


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
