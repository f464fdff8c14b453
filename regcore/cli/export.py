"""Save a view of the app as one HTML file, or the lessons as a site. Neither needs a server."""

import argparse
import sys
from pathlib import Path

from regcore.cli.console import say
from regcore.io.files.writers import save


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("link", nargs="?", metavar="LINK", help="an address of the app, or its path, in quotes")
    what.add_argument("--lessons", type=Path, metavar="FOLDER", help="write all lessons here")
    parser.add_argument("--out", type=Path, metavar="FILE", help="the file for LINK")


def _write_lessons(folder: Path) -> None:
    """Write the lessons into a folder, and refuse to overwrite an HTML file that regcore did not write."""
    from regcore.studies.lab import Lab
    from regcore.ui.reports.course import course_files
    from regcore.ui.reports.page import GENERATOR

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"The folder {folder} cannot be made: {error.strerror}.") from None
    files = {}
    for name, text in course_files(Lab()):
        path = folder / name
        if path.suffix == ".html" and path.is_file() and GENERATOR.encode() not in path.read_bytes():
            raise ValueError(f"{path} was not written by regcore, and would be lost. Choose another folder.")
        files[path] = text
    save(files)
    say(sys.stderr, f"Open {folder / 'index.html'}.")


def run(options: argparse.Namespace) -> None:
    if options.lessons and options.out:
        raise ValueError("--lessons writes into its own folder. Drop --out.")
    if not options.lessons and not options.out:
        raise ValueError("Name the file to write, as in --out page.html.")
    if options.lessons:
        _write_lessons(options.lessons)
        return
    from regcore.ui.reports.links import export_link

    save({options.out: export_link(options.link, lambda notice: say(sys.stderr, notice))})
