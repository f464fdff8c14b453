"""Open the app."""

import argparse
from pathlib import Path

from regcore._util import checks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="the port of the app (default: 8501, or the next free one)")
    parser.add_argument("--headless", action="store_true", help="do not open a browser")


def script() -> Path:
    """Return the path of the app's script, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" / "app.py" if (package / "_app").is_dir() else package.parent / "app.py"


def run(options: argparse.Namespace) -> None:
    """Start the app with Streamlit."""
    from streamlit.web import cli

    flags = ["--server.headless=true"] if options.headless else []
    if options.port is not None:
        flags.append(f"--server.port={checks.integer(options.port, '--port', 1, 65535)}")
    # Streamlit reads the .streamlit/config.toml that lies beside the script.
    cli.main(["run", str(script()), *flags], prog_name="streamlit")
