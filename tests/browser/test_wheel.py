import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from tests.browser.harness import server

RUN = "import sys, regcore.cli as cli; assert 'site' in cli.__file__.split('regcore')[-2]; cli.main(sys.argv[1:])"


def test_the_wheel_carries_the_same_app_and_works_with_no_cache(visit, tmp_path):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[2])).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {"regcore"}
        archive.extractall(tmp_path / "site")
    command = sys.executable, "-c", RUN, "--headless", "--port"
    with server(command, PYTHONPATH=str(tmp_path / "site"), REGCORE_CACHE_MB="0") as (address, _):
        # The first request to a fresh server runs a script under pages/ without app.py.
        assert "Why not just solve" in visit("learn", at=address).text
        installed, checkout = visit("?n=100", at=address), visit("?n=100")
        assert [row[:4] for row in installed.table] == [row[:4] for row in checkout.table]
        assert (
            installed.page.locator(".rc-board").evaluate("board => getComputedStyle(board).color") == "rgb(27, 36, 48)"
        )
