"""This module writes CSV, and saves files so that a failure does not destroy existing ones."""

import csv
import io
import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np


def _escape_cell(value: Any) -> Any:
    """Put an apostrophe before text that starts like a formula, which a spreadsheet would otherwise run."""
    return "'" + value if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def csv_rows(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_escape_cell, row) for row in rows)
    return text.getvalue()


def csv_records(records: Sequence[Mapping[str, Any]]) -> str:
    """Return CSV with one row for each record, and the keys of the first as its header."""
    return csv_rows([records[0], *(record.values() for record in records)]) if records else ""


def csv_columns(columns: Mapping[str, Any]) -> str:
    """Return named columns as CSV. Shorter columns end in empty cells, and numbers keep all their digits."""
    return csv_rows([columns, *zip_longest(*(np.asarray(values).tolist() for values in columns.values()))])


def same_file(one: Path, other: Path) -> bool:
    """Return whether two paths lead to one file, or would once it is written, as Data.csv and data.csv do on a Mac."""
    one, other = one.resolve(), other.resolve()
    try:
        if one.exists() or other.exists():
            return one.samefile(other)
        if not one.parent.samefile(other.parent):
            return False
        # Only the file system knows which names it takes for the same.
        with TemporaryDirectory(dir=one.parent) as folder:
            Path(folder, one.name).touch()
            return Path(folder, other.name).exists()
    except OSError:
        return one == other


def save(files: Mapping[Path, str]) -> None:
    """Write all texts to temporary files first, so that a failed write changes no existing file."""
    try:
        with ExitStack() as stack:
            drafts = {}
            for path, text in files.items():
                if path.exists() and not path.is_file():
                    # A pipe or a device cannot be replaced, and a folder is refused here.
                    path.write_text(text, encoding="utf-8")
                    continue
                target = path.resolve()
                drafts[target] = draft = Path(stack.enter_context(TemporaryDirectory(dir=target.parent))) / "draft"
                draft.write_text(text, encoding="utf-8")
                if target.exists():
                    shutil.copymode(target, draft)
            for path, draft in drafts.items():
                os.replace(draft, path)
    except OSError as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}.") from None
