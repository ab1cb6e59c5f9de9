"""What the service counts, for Prometheus. Every series is labelled with its database."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import partial

from prometheus_client import Counter, Gauge, Histogram, Metric, ProcessCollector, generate_latest
from prometheus_client.registry import Collector, CollectorRegistry

SECONDS = (1, 5, 15, 30, 60, 120, 300, 600, 1800, 3600)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        gauge, counter = partial(Gauge, registry=registry), partial(Counter, registry=registry)
        histogram = partial(Histogram, buckets=SECONDS, registry=registry)
        self.held = gauge("perish_runs", "Runs held, by state.", ["database", "state"])
        self.ended = counter(
            "perish_solves", "Solves that have ended, by outcome.", ["database", "model", "outcome"]
        )
        self.deliveries = counter(
            "perish_deliveries", "Results sent to Odoo, by outcome.", ["database", "outcome"]
        )
        self.refusals = counter(
            "perish_refusals", "Runs not accepted, by HTTP status.", ["database", "status"]
        )
        self.waiting = histogram(
            "perish_queue_seconds", "Time from acceptance to the start of the solve.", ["database"]
        )
        self.solving = histogram(
            "perish_solve_seconds", "Time spent solving.", ["database", "model"]
        )

    def text(self, database: str | None = None) -> bytes:
        """All series, or one database's."""
        shown = self._registry if database is None else _OneDatabase(self._registry, database)
        return generate_latest(shown)


@dataclass(frozen=True)
class _OneDatabase(Collector):
    registry: CollectorRegistry
    label: str

    def collect(self) -> Iterator[Metric]:
        for family in map(copy, self.registry.collect()):
            family.samples = [s for s in family.samples if s.labels.get("database") == self.label]
            if family.samples:
                yield family
