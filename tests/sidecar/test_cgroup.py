"""A container's limits, on a host of 64 cores."""

import os

import pytest

from solver_sidecar.errors import SolveFailed
from solver_sidecar.reading import parse_request
from solver_sidecar.service.settings import Settings
from solver_sidecar.solving import cgroup, parallel
from solver_sidecar.workers import supervisor

from .support import endless
from .test_settings import ONE

MB = 2**20
V1 = "5:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n0::/\n"
V2_LIMITS = {"cpu.max": "200000 100000", "memory.max": 2048 * MB}
TWO_CORES_AND_2_GB = {
    "version 2": ("0::/\n", V2_LIMITS),
    "version 2, set on a parent": (
        "0::/pod/a\n",
        {f"pod/{name}": value for name, value in V2_LIMITS.items()}
        | {"pod/a/cpu.max": "max 100000", "pod/a/memory.max": "max"},
    ),
    "version 1, mounted at the container's group": (
        V1,
        {
            "cpu,cpuacct/cpu.cfs_quota_us": 200000,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": 2048 * MB,
        },
    ),
}
NO_LIMITS = {
    "no control groups": ("", {}),
    "version 2": ("0::/\n", {"cpu.max": "max 100000", "memory.max": "max"}),
    "version 1": (
        V1,
        {
            "cpu/docker/a/cpu.cfs_quota_us": -1,
            "cpu/docker/a/cpu.cfs_period_us": 100000,
            "memory/docker/a/memory.limit_in_bytes": 9223372036854771712,
        },
    ),
}


@pytest.fixture
def container(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroup, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(cgroup, "MOUNT", tmp_path)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)

    def write(membership, files):
        for name, value in {"membership": membership.strip(), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{value}\n" if value else "")

    return write


def thread_settings(monkeypatch, **given):
    monkeypatch.setattr(os, "environ", given)
    cgroup.limit_threads()
    return given


@pytest.mark.parametrize("layout", TWO_CORES_AND_2_GB)
def test_the_sidecar_keeps_to_two_cores_and_two_gigabytes(container, monkeypatch, layout):
    container(*TWO_CORES_AND_2_GB[layout])
    settings = Settings.read(ONE | {"PERISH_WORKERS": "4", "PERISH_MEMORY_LIMIT": "8192"})
    assert (parallel.available_cores(), settings.workers, settings.memory_limit) == (2, 2, 896 * MB)
    assert thread_settings(monkeypatch, MKL_NUM_THREADS="1") == {
        "OMP_NUM_THREADS": "2",
        "OPENBLAS_NUM_THREADS": "2",
        "MKL_NUM_THREADS": "1",
    }


@pytest.mark.parametrize("layout", NO_LIMITS)
def test_without_limits_it_uses_the_host(container, monkeypatch, layout):
    container(*NO_LIMITS[layout])
    settings = Settings.read(ONE)
    assert (parallel.available_cores(), settings.memory_limit) == (8, 8192 * MB)
    assert thread_settings(monkeypatch) == {}


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu.max": "250000 100000"}, 3),
        ({"memory.max": 3072 * MB}, 4),
    ],
)
def test_either_limit_alone_bounds_the_cores(container, files, cores):
    container("0::/", files)
    assert parallel.available_cores() == cores


def test_a_lower_setting_stands_and_a_cluster_is_not_held_to_the_sidecars_container(container):
    container("0::/", V2_LIMITS)
    assert Settings.read(ONE | {"PERISH_MEMORY_LIMIT": "500"}).memory_limit == 500 * MB
    on_dask = Settings.read(ONE | {"PERISH_DASK_SCHEDULER": "dask", "PERISH_WORKERS": "9"})
    assert (on_dask.workers, on_dask.memory_limit) == (9, 8192 * MB)


def test_the_command_stops_its_worker_before_the_kernel_would(container):
    container("0::/", {"memory.max": 4 * MB})
    with pytest.raises(SolveFailed, match="memory limit of 2 MB"):
        supervisor.solve(parse_request(endless()))
