import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import regcore as rc
from regcore.cli import main
from tests.oracles import distance, peaks

PROBLEM = rc.problems.gravity(30)
B = rc.add_noise(PROBLEM.b, 1e-3, seed=0)
FREQUENCIES = np.geomspace(1e3, 5e-3, 100)
IMPEDANCE = 0.112 + 0.03 / (1 + 2j * np.pi * FREQUENCIES * 0.15) + 2e-5 * np.random.default_rng(0).standard_normal(100)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("A.csv", PROBLEM.A, delimiter=",")
    np.savetxt("b.csv", B)
    np.savetxt("row.csv", B[None], delimiter=";")
    np.savetxt("cell.txt", np.c_[FREQUENCIES, IMPEDANCE.real, IMPEDANCE.imag])
    savemat("all.mat", {"A": PROBLEM.A, "b": B, "D": rc.derivative(30, 2).toarray(), "x": PROBLEM.x})


def table(text):
    assert text.startswith("t,x,")
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T


@pytest.mark.parametrize(
    "flags",
    [
        "--matrix A.csv --data b.csv --order 2",
        "--matrix A.csv --data row.csv --order 2 --method cgsvd",
        "--matrix all.mat --data all.mat --penalty all.mat:D --exact all.mat",
    ],
)
def test_matrices_give_the_librarys_solution(flags, capsys):
    assert main(["solve", *flags.split()]) == 0
    out, err = capsys.readouterr()
    assert distance(table(out)[1], rc.solve(PROBLEM.A, B, rc.derivative(30, 2)).x) < 1e-6
    assert "chosen by Robust GCV" in err


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--norm 1 --nonnegative", {"norm": 1, "nonnegative": True}),
        ("--method krylov", {"method": "krylov"}),
        ("--filter cgls --k 4", {"filter": "cgls", "k": 4}),
    ],
)
def test_the_iterative_solvers_and_their_reports(flags, keywords, capsys):
    assert main(f"solve --matrix A.csv --data b.csv --order 1 --report r.html {flags}".split()) == 0
    assert (
        distance(table(capsys.readouterr().out)[1], rc.solve(PROBLEM.A, B, rc.derivative(30, 1), **keywords).x) < 1e-6
    )
    assert "L-curve" in Path("r.html").read_text(encoding="utf-8")


def test_an_impedance_spectrum(capsys):
    flags = "solve --data cell.txt --columns 1 2 --kernel debye --baseline --nonnegative --out x.csv"
    assert main(flags.split()) == 0
    out, err = capsys.readouterr()
    assert out == ""
    assert "Baseline: 0.112" in err
    assert "chosen by CONTIN" in err
    np.testing.assert_allclose(peaks(*table(Path("x.csv").read_text())[:2]), [0.15], rtol=0.1)


def test_a_third_column_of_deviations_is_used_as_weights_and_the_report_holds_no_markup_from_it(capsys):
    sigma = np.linspace(1e-5, 4e-5, 100)
    np.savetxt("w.csv", np.c_[FREQUENCIES, IMPEDANCE.real, sigma], delimiter=",", header="<b>f,<i>Z,sd", comments="")
    assert main(["solve", "--data", "w.csv", "--kernel", "debye", "--baseline", "--report", "r.html"]) == 0
    expected = rc.invert_curve(FREQUENCIES, IMPEDANCE.real, "debye", sigma=sigma, baseline=True)
    assert distance(table(capsys.readouterr().out)[1], expected.x) < 1e-9
    report = Path("r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;f" in report
    assert "<i>Z" not in report


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--matrix A.csv --data cell.txt", "cell.txt is 100 × 3, but b must be one row or one column"),
        ("--matrix A.csv --data cell.txt --columns 2", "100 values for b, but A.csv has 30 rows"),
        ("--matrix A.csv --data nothing.csv", "cannot be opened"),
        ("--matrix A.csv --data b.csv --mu -1", "mu must be"),
        ("--matrix A.csv --data b.csv --points 9", "--points goes with --kernel"),
        ("--matrix A.csv --data b.csv --penalty A.csv --order 1", "not both"),
        ("--matrix A.csv --data b.csv --report nowhere/r.html", "cannot be written"),
        ("--matrix A.csv --data x.csv", "would be lost"),
        ("--kernel debye --data cell.txt", "--columns 1 2"),
        ("--kernel debye --data cell.txt --columns 1 2 3", "row 1, column 3: a standard deviation"),
        ("--kernel debye --data cell.txt --columns 1 4", "no column 4"),
        ("--kernel debye --data b.csv", "needs two"),
    ],
)
def test_bad_input_exits_with_2_and_one_line_and_keeps_the_output(flags, message, capsys):
    Path("x.csv").write_text("precious")
    assert main(["solve", *flags.split(), "--out", "x.csv"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert Path("x.csv").read_text() == "precious"


def test_reproduce_prints_and_writes_a_table(capsys):
    assert main(["reproduce", "--tables", "gravity", "--sizes", "500", "--draws", "5", "--out", "t.csv"]) == 0
    assert "Published error" in capsys.readouterr().out
    header, *rows = Path("t.csv").read_text().splitlines()
    assert "published_error" in header
    assert len(rows) == 3


def run(flags, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "regcore", *flags.split()]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False)


def test_an_output_that_is_an_input_under_another_name_is_refused(capsys):
    os.link("b.csv", "B-link.csv")
    assert main(["solve", "--matrix", "A.csv", "--data", "b.csv", "--out", "B-link.csv"]) == 2
    assert main(["solve", "--matrix", "A.csv", "--data", "b.csv", "--out", "new", "--report", "./new"]) == 2
    assert capsys.readouterr().err.count("would be lost") == 2
    assert main(["solve", "--matrix", "A.csv", "--data", "b.csv", "--out", "new", "--report", "other"]) == 0


def test_a_sketch_too_large_for_memory_is_declined(capsys):
    sparse.save_npz("large.npz", sparse.eye_array(200_000, format="csr"))
    np.save("ones.npy", np.ones(200_000))
    assert main("solve --matrix large.npz --data ones.npy --method rsvd --samples 100000".split()) == 2  # noqa: SIM905
    (line,) = capsys.readouterr().err.splitlines()
    assert "Lower samples" in line


def test_running_out_of_memory_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr(np.linalg, "svd", lambda *_, **__: np.empty(2**58))
    assert main(["solve", "--matrix", "A.csv", "--data", "b.csv"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "out of memory" in line


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("output", ["", "--out /dev/full"])
def test_a_full_disk_is_one_line(output):
    with Path("/dev/full").open("w") as full:
        done = run(f"solve --matrix A.csv --data b.csv {output}", stdout=full)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"No space left" in done.stderr


def test_a_windows_code_page_keeps_every_digit():
    flags = "reproduce --tables heat --sizes 500 --draws 3 --out t.csv"
    text = run(flags, PYTHONIOENCODING="cp1252").stdout.decode("ascii")
    header, plain = text.splitlines()[3:5]
    mu = np.genfromtxt("t.csv", delimiter=",", skip_header=1, max_rows=1, usecols=6)
    assert mu < 1e-3
    assert float(plain[header.index("mu") :].split()[0]) == pytest.approx(mu, rel=5e-3)
    summary = run("solve --matrix A.csv --data b.csv --mu 1.42e-12", PYTHONIOENCODING="cp437").stderr.decode("ascii")
    assert "mu: 1.42e-12, set by hand" in summary


@pytest.mark.parametrize("flags", ["", "--nonnegative", "--mu 0.1 --columns third first", "--data many.mat"])
def test_each_column_is_solved_as_the_library_solves_it(flags, capsys):
    data = np.column_stack([rc.add_noise(PROBLEM.b, 1e-3, seed=j) for j in range(3)])
    np.savetxt("B.csv", data, delimiter=",", header="first,=second,third", comments="")
    savemat("many.mat", {"B": data, "b": B})
    assert main(f"solve --matrix A.csv --data B.csv --each --order 2 {flags}".split()) == 0
    out, err = capsys.readouterr()
    options = {"nonnegative": "nonneg" in flags, "mu": 0.1 if "--mu" in flags else None}
    expected = rc.factorize(PROBLEM.A, rc.derivative(30, 2)).solve_many(
        data[:, [2, 0]] if "third" in flags else data, **options
    )
    assert distance(np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1)[:, 1:], expected.x) < 1e-8
    assert out.splitlines()[0] in ("t,first,'=second,third", "t,third,first", "t,column 1,column 2,column 3")
    assert f"Read {len(expected)} columns of b" in err


def test_each_names_the_columns_of_a_warning_once(capsys):
    np.savetxt("B.csv", np.c_[np.arange(30), B, 2 * B, rc.add_noise(B, 0.1, seed=1)])
    assert main(["solve", "--matrix", "A.csv", "--data", "B.csv", "--each", "--mu", "1e-8"]) == 0
    err = capsys.readouterr().err
    assert "Warning: column 1: It rises evenly" in err
    assert err.count("Much of this") == err.count("Warning: columns 1 to 4: Much of this solution") == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("B.csv", "with --each"),
        ("B.csv --each --peaks p.csv", "--peaks is for one b"),
        ("row.csv --each", "each column"),
    ],
)
def test_several_columns_get_advice(flags, words, capsys):
    np.savetxt("B.csv", np.c_[B, B])
    assert main(f"solve --matrix A.csv --data {flags}".split()) == 2
    assert words in capsys.readouterr().err
