"""This module runs a native parser in a child process, so that a crash or a hang becomes an ordinary error.

The answer comes back as JSON and plain arrays. Nothing is unpickled, and nothing is written to disk.
"""

import contextlib
import importlib
import io
import json
import os
import secrets
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy import sparse

from regcore._util import machine
from regcore._util.progress import stage
from regcore.io.files.table import ChoiceNeeded, Source

SECONDS = 120
"""The time limit of the child process. It is a rule of thumb."""
MOST_BYTES = 4 * 10**9
"""The cap on the child's address space, beyond 1 GB for the interpreter. It is a rule of thumb."""
# The package is only declared, because its __init__ imports the solvers, which takes half of the child's time.
CHILD = """
import json, sys, types
sys.path[:] = json.loads(sys.stdin.buffer.readline())
sys.modules["regcore"] = package = types.ModuleType("regcore")
package.__path__ = [sys.argv[1]]
from regcore.io.files.isolation import serve
serve(sys.argv[2].encode())
"""
STARTED, ANSWER = b" started", b" answer"
"""The markers in the child's output. Each follows a random token, since anything may be printed before it."""


def is_refusal(error: BaseException) -> bool:
    """Return whether an error is a ValueError that regcore itself raised, with a message for the user."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    return isinstance(error, ValueError) and bool(trace and trace.tb_frame.f_globals["__name__"].startswith("regcore"))


def unreadable(name: str, detail: object) -> ValueError:
    """Return the error for a file that seems to be damaged."""
    return ValueError(f"{name} cannot be read ({str(detail)[:150]}). It may be damaged: save it again.")


def _make_startup_error(name: str, detail: object) -> ValueError:
    return ValueError(
        f"{name} was not read, since its parser could not start ({str(detail)[:150]}). "
        "The file is not at fault: check the installation of Python and regcore."
    )


def _pack(arrays: dict[str, Any]) -> tuple[list[Any], list[Any]]:
    """Return a list of names and sparse shapes, and the dense arrays to send. A sparse matrix is sent as COO."""
    listing, parts = [], []
    for name, values in arrays.items():
        entries = sparse.coo_array(values) if sparse.issparse(values) else None
        listing.append([name, entries.shape if entries is not None else None])
        parts += [values] if entries is None else [entries.data, *entries.coords]
    return listing, parts


def _open_private_pipe() -> IO[bytes]:
    """Return the pipe to the parent, and discard whatever Python or native code prints from now on."""
    pipe = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
    return pipe


def serve(token: bytes) -> None:
    """Answer one request in the child process. The request is the next line of input, and the file is the rest."""
    # The limit is on address space, of which the interpreter's own libraries take much and use little.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        most = 10**9 + min(MOST_BYTES, machine.usable_memory() // 3)
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    module, function, name, variable, argument = json.loads(sys.stdin.buffer.readline())
    load = getattr(importlib.import_module(module), function)
    pipe = _open_private_pipe()
    pipe.write(token + STARTED)
    pipe.flush()
    answer: dict[str, Any]
    parts: list[Any] = []
    try:
        arrays = load(Source(name, sys.stdin.buffer.read(), variable), argument)
        listing, parts = _pack(arrays)
        answer = {"arrays": listing}
    except ChoiceNeeded as choice:
        answer = {"choices": choice.choices}
    except ImportError as error:
        # A format's library is imported only when it is needed.
        answer = {"refusal": str(_make_startup_error(name, error))}
    except Exception as error:
        answer = {"refusal": str(error if is_refusal(error) else unreadable(name, str(error) or type(error).__name__))}
    output = io.BytesIO()
    for part in (np.frombuffer(json.dumps(answer).encode(), np.uint8), *parts):
        np.save(output, part, allow_pickle=False)
    with pipe:
        pipe.write(token + ANSWER)
        pipe.write(output.getbuffer())


def _start_child(name: str, token: str) -> subprocess.Popen[bytes]:
    if not sys.executable:
        raise _make_startup_error(name, "Python does not know where its own program is")
    command = [sys.executable, "-B", "-P", "-W", "ignore", "-c", CHILD, str(Path(__file__).parents[2]), token]
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    try:
        return subprocess.Popen(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, **pipes)
    except OSError as error:
        raise _make_startup_error(name, error) from None


def _run_child(source: Source, request: list[Any]) -> io.BytesIO:
    """Send a request to a new child process, and return its output, positioned at the start of the answer."""
    paths = [path for path in sys.path if isinstance(path, str)]
    message = f"{json.dumps(paths)}\n{json.dumps(request)}\n".encode() + source.content
    token, deadline, late = secrets.token_hex(16), time.monotonic() + SECONDS, ""
    with _start_child(source.name, token) as child, ThreadPoolExecutor(1) as pool:
        exchange = pool.submit(child.communicate, message)
        try:
            while not late and not wait([exchange], 0.2).done:
                stage("parsing", 0.5)
                if time.monotonic() > deadline:
                    late = f"still busy after {SECONDS} s"
        finally:
            child.kill()
    output, errors = exchange.result()
    if token.encode() + STARTED not in output:
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise _make_startup_error(source.name, late or last_line or f"status {child.returncode}")
    if late:
        raise unreadable(source.name, f"its parser was {late}")
    mark = token.encode() + ANSWER
    if child.returncode or mark not in output:
        raise unreadable(source.name, "its parser crashed")
    answer = io.BytesIO(output)
    answer.seek(output.index(mark) + len(mark))
    return answer


def run_isolated(load: Callable[[Source, Any], dict[str, Any]], source: Source, argument: Any) -> dict[str, Any]:
    """Call `load(source, argument)` in a child process, and return its dense or sparse arrays by name."""
    output = _run_child(source, [load.__module__, load.__name__, source.name, source.variable, argument])

    def part() -> Any:
        return np.load(output, allow_pickle=False)

    answer, arrays = json.loads(part().tobytes()), {}
    if "choices" in answer:
        raise ChoiceNeeded(source, answer["choices"])
    if "refusal" in answer:
        raise ValueError(answer["refusal"])
    for name, shape in answer["arrays"]:
        arrays[name] = part() if shape is None else sparse.coo_array((part(), (part(), part())), shape=tuple(shape))
    return arrays
