"""A mixed crowd at a server of its own. The visitors speak Streamlit's protocol, since browsers would be too slow."""

import itertools
import random
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from tests.browser.harness import server

PATIENCE = 90
SWEEPS = ["?nonnegative=1", "?nonnegative=1", "?nonnegative=1&problem=heat&n=700"]
OTHERS = [
    "?norm=1&problem=wing&L=d1&n=200",
    "?problem=baart&n=300&methods=krylov,rsvd&view=inside",
    "?n=200&filter=cgls",
    "compare?problem=gravity&n=150",
    "images?side=64&methods=rgsvd&l=25",
    "your_data?points=60",
]


def page_of(address, link, delay, patience=PATIENCE):
    """The kinds of element that it shows, or None where the visitor leaves before it has run to its end."""
    time.sleep(delay)
    request, kinds = BackMsg(), set()
    request.rerun_script.page_name, _, request.rerun_script.query_string = link.partition("?")
    stream = address.replace("http", "ws") + "/_stcore/stream"
    with connect(stream, max_size=None, proxy=None, open_timeout=PATIENCE) as socket, suppress(TimeoutError):
        socket.send(request.SerializeToString())
        deadline = time.monotonic() + patience
        while (left := deadline - time.monotonic()) > 0:
            message = ForwardMsg.FromString(socket.recv(left))
            kinds.add(message.delta.new_element.WhichOneof("type"))
            if message.HasField("script_finished") and message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
                return kinds
    return None


def arrive(address, links, rng):
    """All at once, with one more who soon leaves."""
    with ThreadPoolExecutor(len(links) + 1) as crowd:
        crowd.submit(page_of, address, f"{rng.choice(SWEEPS)}&noise=0.02", 0, rng.uniform(0.1, 0.6))
        visits = [crowd.submit(page_of, address, link, rng.uniform(0, 0.2)) for link in links]
    return [visit.result() for visit in visits]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process.")
def test_each_of_a_mixed_crowd_gets_a_page_and_ctrl_c_ends_the_server():
    rng, draws = random.Random(0), itertools.count(1)
    with server() as (address, process):
        for others in (0, 0, 0, 3, 6):
            links = [f"{link}&draw={next(draws)}" for link in SWEEPS + rng.sample(OTHERS, others)]
            for link, kinds in zip(links, arrive(address, links, rng), strict=True):
                assert kinds, link
                assert kinds & {"bidi_component", "exception", "alert"} == {"bidi_component"}, link
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0
