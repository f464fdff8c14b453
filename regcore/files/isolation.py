"""Running a parser of native code in a process of its own, where a crash or a hang is only a refusal.

The answer comes back as JSON and plain arrays. Nothing is unpickled.
"""

import contextlib
import importlib
import io
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from regcore import machine
from regcore.files.table import ChoiceNeeded, Source
from regcore.progress import stage

SECONDS = 120
MOST_BYTES = 4 * 10**9
# The package is only declared, because its __init__ imports the solvers, which takes half of the child's time.
CHILD = """
import sys, types
sys.modules["regcore"] = package = types.ModuleType("regcore")
package.__path__ = [sys.argv[1]]
from regcore.files.isolation import serve
serve()
"""


def is_refusal(error: BaseException) -> bool:
    """Whether regcore itself raised it, with a message for the user."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    return isinstance(error, ValueError) and bool(trace and trace.tb_frame.f_globals["__name__"].startswith("regcore"))


def unreadable(name: str, detail: object) -> ValueError:
    return ValueError(f"{name} cannot be read ({str(detail)[:150]}). It may be damaged: save it again.")


def _pack(arrays: dict[str, Any]) -> tuple[list[Any], list[Any]]:
    listing, parts = [], []
    for name, values in arrays.items():
        entries = sparse.coo_array(values) if sparse.issparse(values) else None
        listing.append([name, entries.shape if entries is not None else None])
        parts += [values] if entries is None else [entries.data, *entries.coords]
    return listing, parts


def serve() -> None:
    """The child. Its request is the first line of its input, and the file is the rest."""
    # The limit is on address space, of which the interpreter's own libraries take much and use little.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        most = 10**9 + min(MOST_BYTES, machine.usable_memory() // 3)
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    module, function, name, variable, argument = json.loads(sys.stdin.buffer.readline())
    answer: dict[str, Any]
    parts: list[Any] = []
    try:
        arrays = getattr(importlib.import_module(module), function)(
            Source(name, sys.stdin.buffer.read(), variable), argument
        )
        listing, parts = _pack(arrays)
        answer = {"arrays": listing}
    except ChoiceNeeded as choice:
        answer = {"choices": choice.choices}
    except Exception as error:
        answer = {"refusal": str(error if is_refusal(error) else unreadable(name, str(error) or type(error).__name__))}
    output = io.BytesIO()
    for part in (np.frombuffer(json.dumps(answer).encode(), np.uint8), *parts):
        np.save(output, part, allow_pickle=False)
    sys.stdout.buffer.write(output.getbuffer())


def _run(source: Source, request: list[Any]) -> bytes:
    command = [sys.executable, "-P", "-W", "ignore", "-c", CHILD, str(Path(__file__).parents[1])]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    message, deadline = json.dumps(request).encode() + b"\n" + source.content, time.monotonic() + SECONDS
    with (
        subprocess.Popen(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, **pipes) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        exchange = pool.submit(child.communicate, message)
        try:
            while not wait([exchange], 0.2).done:
                stage("parsing", 0.5)
                if time.monotonic() > deadline:
                    raise unreadable(source.name, f"its parser was still busy after {SECONDS} s")
        finally:
            child.kill()
    if child.returncode:
        raise unreadable(source.name, "its parser crashed")
    return exchange.result()[0]


def isolated(load: Callable[[Source, Any], dict[str, Any]], source: Source, argument: Any) -> dict[str, Any]:
    """What `load` returns for the file: arrays, dense or sparse, by their names."""
    output = io.BytesIO(_run(source, [load.__module__, load.__name__, source.name, source.variable, argument]))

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
