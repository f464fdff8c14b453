"""The lab that all visitors share."""

import gc
import os

import streamlit as st

from regcore._util.machine import usable_cores
from regcore._util.threads import limit_threads
from regcore.studies.cache import Cache
from regcore.studies.lab import Lab

CORES_FOR_BROWSER = 2
COLLECT_EVERY = 10
"""Seconds."""


def settle_threads() -> None:
    if not {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"} & os.environ.keys():
        # BLAS threads wait for each other, so one that shares its core with the browser slows them all many times.
        limit_threads(max(1, usable_cores() - CORES_FOR_BROWSER))


@st.cache_resource(show_spinner=False, ttl=COLLECT_EVERY)
def collect_garbage() -> None:
    """Python's own collector counts objects, and would let a few large arrays in a cycle wait for long."""
    gc.collect()


def cache_bytes() -> int | None:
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
