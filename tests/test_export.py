"""`regcore export` and `rc.explore`, as far as no browser is needed."""

import base64
import gzip
import json
import re
import subprocess
import sys
import webbrowser
from pathlib import Path
from urllib.request import url2pathname

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import regcore as rc
from regcore.cli import main
from regcore.io.formulas.formula import KERNEL, Formula
from regcore.io.formulas.functions import FUNCTIONS
from regcore.measurements.forward.kernels import KERNELS
from regcore.problems.catalogue import PROBLEMS
from regcore.ui.reports import markup
from tests.oracles import distance

HEAT = rc.problems.heat(30)
B = rc.add_noise(HEAT.b, 1e-3, seed=0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def first_board(path="page.html"):
    packed = re.search(r'<div class="board"><script type="text/plain">(.*?)<', Path(path).read_text(encoding="utf-8"))
    return json.loads(gzip.decompress(base64.b64decode(packed[1])))["message"]


def curves(board):
    traces = board["rows"][0]["charts"][0]["data"]
    return {trace["name"]: np.frombuffer(base64.b64decode(trace["y"]["bdata"])) for trace in traces}


def test_the_default_view_is_under_4_mb_and_needs_no_streamlit():
    code = "import sys, regcore.cli as c; assert not c.main(['export', '/', '--out', 'page.html']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"streamlit", "pages"} & set(loaded)
    assert Path("page.html").stat().st_size < 4e6
    assert [slider["name"] for slider in first_board()["sliders"]] == ["mu", "noise", "draw", "l"]


@pytest.mark.parametrize(
    "start", ["", "/", "/explore", "localhost:8501", "http://localhost:8501/", "https://example.org/course/regcore/"]
)
def test_a_link_is_a_whole_address_or_its_path(start):
    assert main(["export", f"{start}?problem=heat&n=30&noise=0.001&L=identity&methods=csvd", "--out", "page.html"]) == 0
    assert distance(curves(first_board())["CSVD"], rc.solve(HEAT.A, B).x) < 1e-8


@pytest.mark.parametrize(
    "link",
    [
        "?problem=formula&n=30&kernel=t+%3C+s&view=inside&methods=cgsvd",
        "?n=30&nonnegative=1&view=details",
        "images?problem=tomography&grid=16&methods=",
        "learn?lesson=your-kernel&kernel=exp(-s+t)",
        "your_data?input=matrices",
        "your_data?kernel=formula&points=30&area_from=3&area_to=30",
        *(f"your_data?kernel={name}&points=30" for name in ("impedance", "gaussian", "convolution")),
    ],
)
def test_every_slider_of_a_saved_view_is_live(link):
    assert main(["export", link, "--out", "page.html"]) == 0
    board = first_board()
    assert board["rows"]
    assert bool(board["sliders"]) == ("your-kernel" not in link)
    assert all(slider["stepped"] or slider["track"] for slider in board["sliders"])
    assert "brush:" not in json.dumps(board)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("compar --out page.html", "no page"),
        ("?n=many --out page.html", "n='many' cannot be used"),
        ("images?psf=own --out page.html", "no uploaded blur"),
        ("?methods= --out page.html", "no method"),
        ("?n=9000 --out page.html", "stops at n"),
        ("/", "--out"),
        ("--lessons . --out page.html", "--out"),
        ("--lessons .", "would be lost"),
        ("--lessons index.html", "cannot be made"),
    ],
)
def test_refusals_lose_nothing(words, message, capsys):
    Path("index.html").write_text("mine")
    assert main(["export", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("index.html", "mine")]


@pytest.mark.parametrize("convert", [np.array, sparse.csr_array, aslinearoperator])
def test_explore_takes_any_a_and_leaves_its_inputs_alone(convert):
    A, b, L = convert(HEAT.A), B.copy(), rc.derivative(30, 1).toarray()
    rc.explore(A, b, L).save("page.html")
    shown = curves(first_board())
    assert list(shown) == ["CGSVD", "RGSVD"]
    assert distance(shown["CGSVD"], rc.solve(HEAT.A, B, L).x) < 1e-7
    assert all(array.flags.writeable for array in (A, b, L) if isinstance(array, np.ndarray))


def test_explore_takes_a_problem_with_or_without_its_x():
    rc.explore(HEAT).save("page.html")
    assert distance(curves(first_board())["CGSVD"], rc.solve(HEAT.A, rc.add_noise(HEAT.b, 1e-4, seed=0)).x) < 1e-7
    stars = rc.problems.parallax(30)
    rc.explore(stars).save("page.html")
    assert distance(curves(first_board())["CGSVD"], rc.solve(stars.A, stars.b).x) < 1e-7


def test_explore_leaves_cgsvd_out_of_a_large_problem():
    rc.explore(rc.problems.gravity(6000, matrix_free=True)).save("page.html")
    assert list(curves(first_board())) == ["Exact", "RGSVD"]


def test_the_settings_are_those_of_the_problem_that_was_solved():
    assert main(["export", "?n=24&norm=1&L=d1&mu=0.1", "--out", "page.html"]) == 0
    assert "draw 0; Total variation; μ = 0.1 by hand." in Path("page.html").read_text(encoding="utf-8")


def test_explore_refuses_in_words():
    with pytest.raises(ValueError, match="A has 30 rows"):
        rc.explore(HEAT.A, B[1:])


def test_show_opens_a_file(monkeypatch):
    addresses = []
    monkeypatch.setattr(webbrowser, "open", lambda address: addresses.append(address) or True)
    rc.explore(HEAT).show()
    file = Path(url2pathname(addresses[0].removeprefix("file://")))
    assert "CGSVD" in curves(first_board(file))
    file.unlink()


def test_every_equation_is_typeset_with_nothing_left_over():
    calls = [
        f"{name}({', '.join(['s < t'][: name == 'if'] + ['s'] * (f.arguments - (name == 'if')))})"
        for name, f in FUNCTIONS.items()
    ]
    typed = [Formula.read(text, "K", KERNEL).latex for text in (*calls, "2e-7 s t", "0 <= s != t or s > t")]
    for latex in [*(entry.equation for entry in (*PROBLEMS.values(), *KERNELS.values())), *typed]:
        assert "\\" not in markup.formula(latex), latex
        assert not re.search(r">[^<>]*<(?![/a-z])", markup.formula(latex)), latex


@pytest.mark.parametrize(
    ("kernel", "status", "words"),
    [
        ("exp(-(s+t)^2)", 0, "was read as exp(-(s t)^2). For a plus, write %2B"),
        ("1/(s*t+2)", 2, "write %2B"),
        ("e^-a%20t*s", 0, "outside the exponent"),
        ("exp(1j*s*t)", 2, "is complex"),
        ("exp%28-s+t%29", 0, ""),
        ("(t+<+s)", 0, ""),
    ],
)
def test_a_links_formula_is_explained(kernel, status, words, capsys):
    assert main(["export", f"?problem=formula&n=20&kernel={kernel}", "--out", "page.html"]) == status
    said = capsys.readouterr().err
    assert words in said
    assert bool(said) == bool(words)


def test_huge_problems_are_refused_with_their_causes(capsys):
    assert main(["export", "?n=20000", "--out", "page.html"]) == 2
    assert {"CGSVD", "RGSVD"} <= set(re.findall(r"(\w+) stops", capsys.readouterr().err))
    with pytest.raises(ValueError, match=r"CGSVD stops.*RGSVD stops at 20,000,000 rows or columns"):
        rc.explore(sparse.eye_array(8, 21_000_000))
    for function in rc.explore, rc.factorize:
        with pytest.raises(ValueError, match="broadcast array"):
            function(np.broadcast_to(1.0, (10**6, 10**6)))


def test_an_untrusted_notebook_keeps_the_table_and_a_sentence():
    shown = re.sub(
        "<(iframe|style|script).*?</\\1>", "", rc.explore(rc.problems.shaw(16))._repr_html_(), flags=re.DOTALL
    )
    assert "trust this notebook" in shown
    assert "<td>RGSVD</td>" in shown
