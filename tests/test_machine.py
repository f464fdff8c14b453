import os
import subprocess
import sys

import pytest

import regcore as rc
from regcore._util import machine
from regcore.studies.cache import Cache

VERSION_2 = {"self": "0::/pod/app", "pod/cpu.max": "150000 100000", "pod/app/cpu.max": "max 100000"}
VERSION_2 |= {"pod/memory.max": "max", "pod/app/memory.max": "1000000000"}
VERSION_1 = {"self": "4:memory:/docker/a1\n2:cpu,cpuacct:/docker/a1", "memory/memory.limit_in_bytes": "1000000000"}
VERSION_1 |= {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"}


@pytest.fixture
def container(tmp_path, monkeypatch):
    def enter(files, cores=8):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")
        monkeypatch.setattr(os, "cpu_count", lambda: 64)
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(cores)), raising=False)

    monkeypatch.setattr(machine, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "self")
    for name in ("usable_cores", "usable_memory"):
        monkeypatch.setattr(machine, name, getattr(machine, name).__wrapped__)
    return enter


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_containers_limits_bound_the_cores_the_guard_and_the_cache(container, files):
    container(files)
    assert (machine.usable_cores(), machine.usable_memory()) == (1, 10**9)
    assert Cache().limit == 200 * 10**6
    with pytest.raises(ValueError, match=r"allows 1\.0 GB"):
        rc.factorize(rc.problems.gravity(4000, matrix_free=True).A, method="csvd")
    with pytest.raises(ValueError, match="too much for this machine"):
        rc.problems.shaw(7000)


def test_affinity_counts_where_no_quota_is_set(container):
    container({"self": "1:cpu:/", "cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, cores=3)
    assert machine.usable_cores() == 3


@pytest.mark.skipif(not machine.PAGE_COUNTS.exists(), reason="Only Linux says what a process holds.")
def test_held_memory_follows_what_is_in_use():
    # In a fresh process, since the threads and the heap that other tests leave behind change what this one holds.
    lines = [
        "import numpy as np",
        "from regcore._util import machine",
        "machine.return_free_memory()",
        "before, block = machine.held_memory(), np.ones(10**7)",
        "print(machine.held_memory() - before)",
    ]
    grown = subprocess.run([sys.executable, "-c", "\n".join(lines)], capture_output=True, check=True).stdout
    assert int(grown) == pytest.approx(8 * 10**7, rel=0.1)
