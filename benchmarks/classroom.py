"""Thirty visitors at once on one local server, each with other settings, each checked against the library.

Visitors speak Streamlit's websocket protocol directly: thirty browsers would measure the machine, not the server.
"""

import asyncio
import base64
import json
import statistics
import time
from urllib.parse import urlencode

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

import regcore as rc
from benchmarks.timing import report
from regcore._util.distance import distance
from tests.browser.harness import server

VISITORS, PATIENCE = 30, 240
PROBLEMS = ("shaw", "gravity", "heat", "phillips", "deriv2")


def settings(visitor, round):
    own = {"problem": PROBLEMS[visitor % 5], "L": f"d{1 + visitor % 2}", "n": (600, 800, 1000)[visitor % 3]}
    return own | {"l": 20 + visitor, "draw": 100 * round + visitor, "noise": 1e-3}


async def run(socket, request):
    """What one run sends to the board's component."""
    await socket.send(request.SerializeToString())
    while True:
        message = ForwardMsg.FromString(await socket.recv())
        if message.HasField("navigation"):
            request.rerun_script.page_script_hash = message.navigation.page_script_hash
        if message.delta.new_element.bidi_component.bytes:
            yield message.delta
        if message.HasField("script_finished") and message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
            return


def stops_request(page_request, courier, token):
    """As the browser asks for the stops of one slider."""
    request = BackMsg()
    request.CopyFrom(page_request)
    request.rerun_script.fragment_id = courier.fragment_id
    trigger = request.rerun_script.widget_states.widgets.add()
    trigger.id = f"$$STREAMLIT_INTERNAL_KEY_{courier.new_element.bidi_component.id}__events"
    trigger.json_trigger_value = json.dumps([{"event": "ask", "value": token}])
    return request


async def visit(address, query):
    """The seconds until the first result, the last, and the stops of the sliders, and the solutions on the page."""
    request, start, first, board = BackMsg(), time.perf_counter(), None, None
    request.rerun_script.query_string = urlencode(query)
    url = address.replace("http", "ws") + "/_stcore/stream"
    async with asyncio.timeout(PATIENCE), connect(url, max_size=None, proxy=None, open_timeout=None) as socket:
        async for delta in run(socket, request):
            data = json.loads(delta.new_element.bidi_component.bytes)
            if "rows" in data:
                board, first = data, first or time.perf_counter() - start
            else:
                courier = delta
        last = time.perf_counter() - start
        for slider in board["sliders"]:
            if slider["track"] and not slider["beside"]:
                (delta,) = [delta async for delta in run(socket, stops_request(request, courier, slider["track"]))]
                assert slider["track"].encode() in delta.new_element.bidi_component.bytes[:50]
    traces = board["rows"][0]["charts"][0]["data"]
    curves = {t["name"]: np.frombuffer(base64.b64decode(t["y"]["bdata"])) for t in traces}
    return first, last, time.perf_counter() - start, curves


def worst_distance(query, curves):
    problem, L = getattr(rc.problems, query["problem"])(query["n"]), rc.derivative(query["n"], int(query["L"][1]))
    b = rc.add_noise(problem.b, query["noise"], seed=query["draw"])
    expected = {method: rc.solve(problem.A, b, L, method=method, samples=query["l"]).x for method in ("cgsvd", "rgsvd")}
    return max(distance(curves[method.upper()], x) for method, x in expected.items())


async def classroom(address, queries):
    return await asyncio.gather(*(visit(address, query) for query in queries))


if __name__ == "__main__":
    with server() as (address, process):
        for round, title in enumerate(("all arrive on a fresh server", "all take a new noise draw")):
            queries = [settings(visitor, round) for visitor in range(VISITORS)]
            first, last, stops, curves = zip(*asyncio.run(classroom(address, queries)), strict=True)
            print(title)
            report("first result, median, s", statistics.median(first))
            report("complete page, slowest, s", max(last))
            report("stops of δ and l, slowest, s", max(stops))
            report("largest distance from the library's solution", max(map(worst_distance, queries, curves)), most=1e-3)
        report("the server's memory, GB", psutil.Process(process.pid).memory_info().rss / 1e9)
