"""The least that a host of a board must do: `python -m tests.browser.plain_page QUERY FILE` writes Explore's."""

import sys
from pathlib import Path
from urllib.parse import parse_qsl

from plotly.offline import get_plotlyjs

from regcore.board import scripts
from regcore.board.message import board_message
from regcore.board.stops import packed_stops
from regcore.studies.lab import Lab
from regcore.views.explore.board import board_of
from regcore.views.explore.content import State
from regcore.views.links.experiment import setup_of
from regcore.views.links.explore import PARAMETERS
from regcore.views.readouts import scene_of

THEME = ".rc-board { --rc-text: black; --rc-background: white; --rc-accent: teal; --rc-font: sans-serif; }"
HOST = """import { Board } from "regcore/board.js";
import { addStops } from "regcore/stops.js";

export function show(message, stops) {
  stops.forEach(addStops);
  const host = { send: (...event) => (window.sent = event), wantStops() {}, loadPlotly() {} };
  new Board(document.body, host).draw(message);
}
"""


def page_of(query):
    values = PARAMETERS.values(PARAMETERS.read(dict(parse_qsl(query)))[0])
    lab, setup = Lab(), setup_of(values)
    runs = {method: lab.run(setup, method) for method in values["methods"]}
    state = State(setup, values["methods"], values["view"], values["i"], values["t"], (), None)
    board = board_of(lab, state, runs, scene_of(setup, runs, live=True))
    stops = b",".join(packed_stops(slider) for slider in board.sliders if slider.track)
    return (
        f'<!doctype html><meta charset="utf-8"><style>{THEME}{scripts.style()}</style><script>{get_plotlyjs()}</script>'
        f'<script type="module">{scripts.script(HOST)}'
        f"(await host).show({board_message(board).decode()}, [{stops.decode()}]);</script>"
    )


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(page_of(sys.argv[1]), encoding="utf-8")
    assert not {"streamlit", "pages"} & sys.modules.keys()
