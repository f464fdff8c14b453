"""The layout, the docs and the wheel."""

import ast
import doctest
import importlib
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import regcore as rc
from regcore import plots
from regcore.ui.reports.page import Page
from tests.release.cases import public

ROOT = Path(__file__).parents[1]
DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = [
    "_util",
    *(f"core.{name}" for name in ("operators", "factorizations", "minimizers", "families", "solving")),
    "io.formulas",
    "io.files",
    "problems",
    *(
        f"measurements.{name}"
        for name in ("weights", "forward", "options", "tables", "noise", "band", "peaks", "fitting", "diagnostics")
    ),
    "measurements",
    "studies",
    "plots",
    "ui.board",
    "ui.views",
    "ui.reports",
    "ui",
    "cli",
]
"""A module may import from its own layer and from those before it."""
SOURCES = sorted((ROOT / "regcore").glob("*/**/*.py"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from (".".join(filter(None, [getattr(node, "module", ""), alias.name])) for alias in node.names)


def layer(module):
    """The place in LAYERS of the innermost package that holds it, or −1."""
    holding = [name for name in LAYERS if f"{module}.".startswith(f"regcore.{name}.")]
    return LAYERS.index(max(holding, key=len)) if holding else -1


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_one_way(path):
    own, imported = layer(".".join(path.relative_to(ROOT).with_suffix("").parts)), list(imports(path))
    assert own >= 0 or not imported
    assert not [name for name in imported if layer(name) > own or name.startswith("pages")]
    assert path.parts[-2:] == ("cli", "app.py") or not [name for name in imported if name.startswith("streamlit")]


def test_importing_the_library_loads_only_numpy_and_scipy():
    code = "import regcore, sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"streamlit", "plotly", "pandas", "PIL", "openpyxl", "dask", "tqdm"} & set(loaded)


def test_docstring_examples_run():
    results = [
        doctest.testmod(importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)))
        for path in SOURCES
        if ">>>" in path.read_text(encoding="utf-8")
    ]
    assert results
    assert not any(result.failed for result in results)


@pytest.mark.parametrize(
    "page", [page for page in DOCS if "```python" in page.read_text(encoding="utf-8")], ids=lambda p: p.name
)
def test_the_examples_of_each_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        exec(block, names)
    assert any(isinstance(value, rc.Solution | rc.Inversion | Page) for value in names.values())


def test_the_docs_cover_the_public_surface_and_their_links_hold():
    text = "".join(page.read_text(encoding="utf-8") for page in DOCS)
    for prefix, module in (("rc.", rc), ("", rc.problems), ("plots.", plots)):
        assert not [name for name in module.__all__ if not re.search(rf"\b{prefix}{name}\b", text)]
    for page in DOCS:
        for target in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), target


def test_public_functions_show_their_keywords_and_types():
    functions = [value for value in public().values() if inspect.isfunction(value)]
    for parameter in (p for function in functions for p in inspect.signature(function).parameters.values()):
        assert parameter.kind != parameter.VAR_KEYWORD, parameter
        assert parameter.name == "self" or parameter.annotation not in (typing.Any, parameter.empty), parameter
    for function in (rc.invert, rc.invert_curve):
        assert rc.solve.__kwdefaults__.items() <= function.__kwdefaults__.items()
