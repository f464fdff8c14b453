"""This package is the command `regcore`. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from regcore._util.machine import usable_cores
from regcore._util.threads import limit_threads
from regcore.cli import app, compare, export, reproduce, solve
from regcore.cli.console import say
from regcore.ui.reports.command import word_for_command

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    """This parser reports an error without the whole usage, and refuses abbreviations, which a new flag could break."""

    def __init__(self, **settings: str) -> None:
        super().__init__(allow_abbrev=False, **settings)  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}. See {self.prog} --help.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    parser = _Parser(prog="regcore", description="Linear ill-posed problems. With no command, opens the app.")
    parser.add_argument("--version", action="version", version=f"regcore {version('regcore')}")
    app.add_arguments(parser)
    parser.set_defaults(run=app.run)
    commands = parser.add_subparsers(title="commands")
    for name, module in (("solve", solve), ("compare", compare), ("export", export), ("reproduce", reproduce)):
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    # BLAS ignores CPU quotas, and threads beyond the quota only wait for each other.
    limit_threads(usable_cores())
    try:
        options.run(options)
        sys.stdout.flush()
    except ValueError as error:
        # The settings of `export` stand in its link, under their names in Python.
        return _refuse(str(error) if options.run is export.run else word_for_command(error))
    except MemoryError:
        return _refuse("This machine ran out of memory. Use fewer unknowns or samples, or the method auto.")
    except BrokenPipeError:
        # The program that reads the output, such as head, has closed the pipe.
        _drop_output()
    except OSError as error:
        _drop_output()
        return _refuse(f"The output cannot be written: {error.strerror}.")
    except KeyboardInterrupt:
        return 130
    return 0


def _refuse(reason: str) -> int:
    """Print the reason to standard error, and return the exit status for bad input."""
    say(sys.stderr, f"regcore: {reason}")
    return BAD_INPUT


def _drop_output() -> None:
    """Redirect standard output to the null device, or Python would flush it again at exit and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
