"""Builds requests, and solves them in this process."""

import json
import random
import time
from pathlib import Path

import psutil

from solver_sidecar.reading import parse_request
from solver_sidecar.registry import MODELS
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers.worker import checked_result

ROOT = Path(__file__).parents[2]
NO_HURRY = 86_400
"""Seconds that no test comes near, so that a search ends by its own count of work."""
HANG_SECONDS = 600
"""How long a test waits for an event before it fails as hung."""


def example(name, **changes):
    return json.loads(MODELS[name].example) | changes


def solved(document, seconds=NO_HURRY):
    """The last result of a search. Every result before it has to pass the checker too."""
    request, results = parse_request(document), []
    MODELS[request.model].search(
        request,
        Deadline.after(seconds),
        lambda found: results.append(checked_result(request, found)),
    )
    return results[-1]


def product(id="milk", line=None, **fields):
    lines = {"line": {"unit_time": 1, "unit_cost": 1} | (line or {})}
    return {"id": id, "usable_periods": 3, "price": 4, "lines": lines} | fields


def plant(capacity, *products, **fields):
    return {
        "format": 1,
        "model": "production",
        "options": {"gap": 0},
        "periods": len(capacity),
        "lines": [{"id": "line", "capacity": capacity}],
        "products": list(products),
    } | fields


def endless(time_limit=NO_HURRY):
    """A request that keeps its worker busy until it is stopped."""
    rng = random.Random(0)
    products = [
        product(
            f"p{n}",
            {"setup_cost": 30, "setup_time": 9},
            usable_periods=8,
            spoilage_cost=2,
            demand=[rng.randint(20, 70) for _ in range(20)],
        )
        for n in range(8)
    ]
    scenarios = [{"factor": factor} for factor in (0.6, 1, 1.4)]
    options = {"time_limit": time_limit, "gap": 0}
    return plant([400] * 20, *products, scenarios=scenarios, options=options)


def eventually(condition, seconds=HANG_SECONDS):
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, "the condition never came true"
        time.sleep(0.05)
    return value


def workers(parent=None):
    """The solver processes that a process has started; by default, this one."""
    found = []
    for child in psutil.Process(parent).children():
        try:
            if "--multiprocessing-fork" in child.cmdline():
                found.append(child)
        except psutil.NoSuchProcess:
            continue
    return found


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
