"""The limits of the container or service that the process runs in, from Linux's control groups.

Python and its libraries report the host's cores and memory. The helpers in joblib and Dask miss a
limit that is set on a parent group, as systemd and Kubernetes do, and joblib reads no memory.
"""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

MEMBERSHIP = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
UNLIMITED = 2**60  # Version 1 gives a huge number of bytes for no limit.
SERVICE_MEMORY = 256 * 2**20  # For the process that supervises the runs.
MEMORY_PER_CORE = 768 * 2**20  # Two runs at once may each have a helper process on it.


def cores() -> int | None:
    """As many as the CPU quota can keep busy, and the memory has room for. None if unlimited."""
    limits = []
    for folder in _folders("cpu"):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                limits.append(math.ceil(quota / period))
    if size := memory():
        limits.append(max(size // MEMORY_PER_CORE, 1))
    return min(limits, default=None)


def memory() -> int | None:
    """In bytes. None if unlimited."""
    names = ("memory.max", "memory.limit_in_bytes")
    sizes = (size for folder in _folders("memory") for size in _numbers(folder, *names))
    return min((size for size in sizes if size < UNLIMITED), default=None)


def memory_per_run(runs: int = 1) -> int | None:
    """Beyond this the kernel may kill any process, and the best plan so far would be lost."""
    size = memory()
    return size and max(size - SERVICE_MEMORY, size // 2) // runs


def limit_threads() -> None:
    """BLAS and OpenMP start a thread for each of the host's cores, unless told before they load."""
    if (limit := cores()) and limit < (os.cpu_count() or 1):
        for name in THREAD_SETTINGS:
            os.environ.setdefault(name, str(limit))


def _folders(controller: str) -> Iterator[Path]:
    """The process's group and those above it. A container may see its own as the topmost."""
    for line in _read(MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):  # Version 2 names none.
            own = PurePosixPath(group.lstrip("/"))
            for mount in {controllers, controllers and controller}:
                yield from (MOUNT / mount / path for path in (own, *own.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """Without the "max" and -1 that mean no limit."""
    words = (word for name in names for word in _read(folder / name).split())
    return [int(word) for word in words if word.isdecimal() and int(word)]


def _read(file: Path) -> str:
    try:
        return file.read_text("utf-8", "replace")
    except OSError:
        return ""
