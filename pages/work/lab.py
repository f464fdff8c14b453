"""Provide the one `Lab` that all visitors share."""

import gc
import os

import streamlit as st

from regcore._util.machine import usable_cores
from regcore._util.threads import limit_threads
from regcore.studies.cache import Cache
from regcore.studies.lab import Lab

CORES_FOR_BROWSER = 2
"""The number of cores that BLAS leaves free for the browser, a rule of thumb."""
COLLECT_EVERY = 10
"""The least number of seconds between forced garbage collections, a rule of thumb."""


def settle_threads() -> None:
    """Limit the BLAS threads, unless the environment already sets their number."""
    if not {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"} & os.environ.keys():
        # BLAS threads wait for each other, so one that shares its core with the browser slows them all many times.
        limit_threads(max(1, usable_cores() - CORES_FOR_BROWSER))


@st.cache_resource(show_spinner=False, ttl=COLLECT_EVERY)
def collect_garbage() -> None:
    """Collect garbage, at most once in `COLLECT_EVERY` seconds.

    Python's own collector counts objects, and would let a few large arrays in a cycle wait for long.
    """
    gc.collect()


def cache_bytes() -> int | None:
    """Return the cache size that REGCORE_CACHE_MB sets, or None if it is unset."""
    if (megabytes := os.environ.get("REGCORE_CACHE_MB")) is None:
        return None
    if not megabytes.isdecimal():
        raise ValueError(f"REGCORE_CACHE_MB must be a whole number of megabytes, not {megabytes!r}.")
    return int(megabytes) * 10**6


@st.cache_resource(show_spinner=False)
def lab() -> Lab:
    settle_threads()
    # Each collection would otherwise walk through all the imported modules.
    gc.freeze()
    return Lab(Cache(cache_bytes()))
