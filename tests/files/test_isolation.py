import importlib
import sys

import pytest

from regcore.io.files import isolation
from regcore.io.files.table import Source

PARSER = """
import os, threading
import numpy as np

def chatter():
    while True:
        os.write(1, b"during")

def load(source, what):
    if what == "crash":
        os.abort()
    if what == "import":
        import a_library_that_is_missing
    while what == "hang":
        pass
    print("parsing", flush=True)
    threading.Thread(target=chatter, daemon=True).start()
    return {"v": np.arange(100_000)}
"""


@pytest.fixture
def parse(tmp_path, monkeypatch):
    """Runs a parser that only this process's sys.path leads to."""
    (tmp_path / "own_parser.py").write_text(PARSER)
    monkeypatch.syspath_prepend(tmp_path)
    load = importlib.import_module("own_parser").load
    yield lambda what: isolation.run_isolated(load, Source("m.mat", b"content"), what)
    del sys.modules["own_parser"]


def test_the_child_has_the_parents_path_and_may_print_at_any_time(parse, tmp_path, monkeypatch):
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text("import atexit\nprint('hello', flush=True)\natexit.register(print, 'bye')")
    monkeypatch.setenv("PYTHONPATH", str(site))
    assert parse("talk")["v"].tolist() == list(range(100_000))
    assert [path.name for path in site.iterdir()] == ["sitecustomize.py"]


def test_a_parser_that_crashes_or_hangs_is_only_a_refusal(parse, monkeypatch):
    with pytest.raises(ValueError, match=r"m.mat cannot be read .*crashed"):
        parse("crash")
    monkeypatch.setattr(isolation, "SECONDS", 1)
    with pytest.raises(ValueError, match=r"m.mat .*still busy"):
        parse("hang")


def test_a_parser_that_cannot_start_does_not_blame_the_file(parse, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match=r"m.mat .*could not start .*a_library_that_is_missing"):
        parse("import")
    monkeypatch.setattr(isolation, "CHILD", "import no_numpy")
    with pytest.raises(ValueError, match=r"could not start .*no_numpy"):
        parse("talk")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with pytest.raises(ValueError, match="could not start"):
        parse("talk")
