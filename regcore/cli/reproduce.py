"""Compute the tables of Xiang and Zou's paper on this machine, beside the published figures."""

import argparse
import sys
from pathlib import Path

from regcore._util import checks
from regcore.cli.console import say, table_lines
from regcore.io.files.writers import csv_records, save
from regcore.studies.lab import Lab
from regcore.studies.published import SIZES, TABLES
from regcore.studies.reproduction import DRAWS, HEADER, findings, reproduction_steps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES, metavar="NAME", help=", ".join(TABLES))
    parser.add_argument(
        "--sizes", nargs="+", type=int, choices=SIZES, default=SIZES, metavar="N", help="500, 1000, 2000"
    )
    parser.add_argument("--draws", type=int, default=DRAWS, help=f"noise draws for each entry (default: {DRAWS})")
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write the tables as CSV")


def run(options: argparse.Namespace) -> None:
    from tqdm import tqdm

    draws, tables = checks.integer(options.draws, "--draws", 1, 10_000), dict.fromkeys(options.tables)
    if options.out and not options.out.resolve().parent.is_dir():
        raise ValueError(f"{options.out} cannot be written: its folder does not exist.")
    cells = []
    with tqdm(reproduction_steps(Lab(), tables, sorted(set(options.sizes)), draws), leave=False) as steps:
        for step in steps:
            steps.set_description(step.label)
            cells.append(step.compute())
    print(f"Plain GCV, noise 1e-4. Ours are medians over {draws} draws; each published entry is one draw.")
    for table in tables:
        own = [cell for cell in cells if cell.table == table]
        rows = [list(HEADER), *(list(cell.row()) for cell in own)]
        say(sys.stdout, "", table, *table_lines(rows, sys.stdout), *findings(own))
    if options.out:
        save({options.out: csv_records([cell.record() for cell in cells])})
