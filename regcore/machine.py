"""The cores and the memory that this process may use. In a container the operating system reports the host's."""

import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

CONTROL_GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")
ASSUMED_MEMORY = 16 * 2**30


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, each of which may set a limit."""
    for line in _words(MEMBERSHIP):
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
    for group in _groups("cpu"):
        share = _words(group / "cpu.max") or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        if len(share) == 2 and share[0].isdecimal():
            limits.append(math.floor(int(share[0]) / int(share[1])))
    return max(1, min(limits))


@cache
def usable_memory() -> int:
    """In bytes."""
    try:
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        limits = [ASSUMED_MEMORY]
    for group in _groups("memory"):
        words = _words(group / "memory.max") + _words(group / "memory.limit_in_bytes")
        limits += [int(word) for word in words if word.isdecimal()]
    return min(limits)
