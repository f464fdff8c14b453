import pytest

from tests.release import cases


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("release"))
        return folder, cases.inputs()


@pytest.fixture
def names(inputs, monkeypatch):
    """The names that the calls use, in the folder of the commands' files."""
    folder, names = inputs
    monkeypatch.chdir(folder)
    return dict(names)
