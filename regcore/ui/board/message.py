"""This module turns a board into the JSON message that the browser's scripts draw."""

import hashlib
import json
from typing import Any

from regcore.ui.board.packing import pack_chart
from regcore.ui.board.parts import Board, Slider


def _pack_slider(slider: Slider) -> dict[str, Any]:
    manner = {"follow": slider.track.follow, "checked": slider.track.checked} if slider.track else {}
    return vars(slider) | {"track": slider.token} | manner


def board_message(board: Board, events: int = 0) -> bytes:
    """Return the board as JSON.

    `events` counts the events that the host has handled, so that one which changed nothing is answered too.
    """
    rows = [row for row in board.content.rows if row.charts]
    message = vars(board.content) | {
        "rows": [vars(row) | {"charts": [pack_chart(chart) for chart in row.charts]} for row in rows],
        "sliders": [_pack_slider(slider) for slider in board.sliders],
        "unlisted": board.unlisted,
        "fit": board.fit,
        "tip": board.tip,
        "knots": board.knots,
        "subject": board.subject and hashlib.sha256(repr(board.subject).encode()).hexdigest()[:16],
        "events": events,
    }
    return json.dumps(message, allow_nan=False, default=vars).encode()
