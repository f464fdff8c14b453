"""These functions find the cores and the memory that this process may use.

They read the limits of its control groups, because in a container the operating system reports the host's resources.
"""

import ctypes
import gc
import math
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

CONTROL_GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")
PAGE_COUNTS = Path("/proc/self/statm")
ASSUMED_MEMORY = 16 * 2**30
"""The bytes of memory to assume where the system does not report them. It is a rule of thumb."""


def _read_words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _find_control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's control group and its ancestors, each of which may set a limit."""
    for line in _read_words(MEMBERSHIP):
        if line.count(":") < 2:
            continue
        _, controllers, name = line.split(":", 2)
        # Version 2 has one tree, and names no controller.
        if controllers == "" or controller in controllers.split(","):
            group = PurePosixPath(name.lstrip("/"))
            for folder in (group, *group.parents):
                yield CONTROL_GROUPS / controllers / folder


@cache
def usable_cores() -> int:
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _find_control_groups("cpu"):
        share = _read_words(group / "cpu.max") or _read_words(group / "cpu.cfs_quota_us") + _read_words(
            group / "cpu.cfs_period_us"
        )
        if len(share) == 2 and share[0].isdecimal():
            limits.append(math.floor(int(share[0]) / int(share[1])))
    return max(1, min(limits))


@cache
def usable_memory() -> int:
    """Return the bytes of physical memory, or the limit of a control group if that is lower."""
    try:
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        limits = [ASSUMED_MEMORY]
    for group in _find_control_groups("memory"):
        words = _read_words(group / "memory.max") + _read_words(group / "memory.limit_in_bytes")
        limits += [int(word) for word in words if word.isdecimal()]
    return min(limits)


def held_memory() -> int:
    """Return the resident bytes of this process that no file backs, or 0 if the system does not report them."""
    if len(pages := _read_words(PAGE_COUNTS)) < 3:
        return 0
    return (int(pages[1]) - int(pages[2])) * os.sysconf("SC_PAGE_SIZE")


def return_free_memory() -> None:
    """Give freed memory back to the operating system.

    Otherwise glibc keeps what each thread has freed for that thread, and a control group counts it as used.
    """
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
