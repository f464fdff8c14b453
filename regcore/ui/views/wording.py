"""The library's messages name flags and keywords. On a page they name controls."""

import re

CONTROLS = {
    r"\(--decimal( ,)?\)": "(Decimal mark, in the sidebar)",
    r"\(--dates\)": "(Dates, in the sidebar)",
    r"\(--columns[^)]*\)": "(the columns, in the sidebar)",
    r"\(--imaginary\)": "(Second channel, in the sidebar)",
    r"\(--response\)": "(Measured response, in the sidebar)",
    r"\(--range\)": "(drag across the data)",
    r" \(--(robust|poisson|drift|baseline|magnitude|nonnegative|width \S+|origin \S+)\)": "",
    r"\(--origin\)": "(Origin, under Range and grid)",
    r"Choose one, as in \S+$": "Choose one in the sidebar.",
    r"\bt_min\b": "First t",
    r"\bt_max\b": "Last t",
    r"\bnoise_norm\b": "Noise norm",
    r"nonnegative=True": "x ≥ 0",
    r"norm=1": "The 1-norm",
    r"needs width,": "needs Width w,",
    r" \(samples\)": "",
}


def in_page_words(message: str) -> str:
    for pattern, words in CONTROLS.items():
        message = re.sub(pattern, words, message)
    return message
