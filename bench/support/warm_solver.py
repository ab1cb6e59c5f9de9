"""Solves many requests in a row as the service does, with its compiled code kept between them."""

import sys

from bench.support.command import Document
from solver_sidecar.reading import parse_request
from solver_sidecar.workers.supervisor import solve


def solve_warm(document: Document, seconds: float) -> Document:
    result = solve(parse_request(document | {"options": {"time_limit": seconds}}))
    if result["objective"] is None:
        sys.exit(f"The solver found no plan in {seconds} s. Is the machine busy?")
    return result
