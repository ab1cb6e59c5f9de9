"""Solves a request: by `perish-solver solve` as a user would, or in this process."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from solver_sidecar.reading import parse_request
from solver_sidecar.registry import MODELS
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate
from solver_sidecar.workers.kernels import compile_kernels, uncompiled_models
from solver_sidecar.workers.worker import checked_result

Document = dict[str, Any]
AMPLE_SECONDS = 3600


def solve(document: Document) -> tuple[Document, dict[str, float]]:
    """Returns the command's result, and the `seconds` and `peak MB` that it took."""
    if document["model"] in uncompiled_models():
        compile_kernels(document["model"])
    with tempfile.TemporaryDirectory() as folder:
        request, result, log = (Path(folder, name) for name in ("request", "result", "log"))
        request.write_text(json.dumps(document))
        command = [sys.executable, "-m", "solver_sidecar", "solve", str(request)]
        with result.open("w") as output, log.open("w") as progress:
            process = subprocess.Popen(command, stdout=output, stderr=progress)
        costs = watch(process)
        if process.returncode:
            sys.exit(f"perish-solver failed:\n{log.read_text()}")
        return json.loads(result.read_bytes()), costs


def solve_here(document: Document, seconds: float = AMPLE_SECONDS) -> Document:
    """Search and check in this process, which saves starting one for each of many requests."""
    request = parse_request(document)
    found: list[Candidate[object]] = []
    MODELS[request.model].search(request, Deadline.after(seconds), found.append)
    return checked_result(request, found[-1])


def watch(process: subprocess.Popen[bytes]) -> dict[str, float]:
    """Wait for a process. Returns `seconds` and `peak MB`."""
    started, peak = time.monotonic(), 0
    while process.poll() is None:
        peak = max(peak, _memory(process.pid))
        time.sleep(0.1)
    return {"seconds": time.monotonic() - started, "peak MB": peak / 2**20}


def _memory(pid: int) -> int:
    """The resident bytes of a process and its workers."""
    try:
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.NoSuchProcess:
        return 0
