"""The command `regcore`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from regcore.commands import app, reproduce, solve

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    """One message in place of the whole usage. No abbreviations, which a new flag could break."""

    def __init__(self, **settings: str) -> None:
        super().__init__(allow_abbrev=False, **settings)  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}. See {self.prog} --help.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="regcore", description="Linear ill-posed problems. With no command, opens the app.")
    parser.add_argument("--version", action="version", version=f"regcore {version('regcore')}")
    app.arguments(parser)
    parser.set_defaults(run=app.run)
    commands = parser.add_subparsers(title="commands")
    for name, module in (("solve", solve), ("reproduce", reproduce)):
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.arguments(command)
        command.set_defaults(run=module.run)
    if hasattr(sys.stdout, "reconfigure"):
        # A Windows code page has no μ.
        sys.stdout.reconfigure(errors="replace")
    options = parser.parse_args(arguments)
    try:
        options.run(options)
        sys.stdout.flush()
    except ValueError as error:
        print(f"regcore: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
