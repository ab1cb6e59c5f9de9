"""What the service counts, for Prometheus. Every series is labelled with its database."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.registry import Collector

SECONDS = (1, 5, 15, 30, 60, 120, 300, 600, 1800, 3600)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.held = Gauge(
            "perish_runs", "Runs held, by state.", ["database", "state"], registry=registry
        )
        self.ended = Counter(
            "perish_solves",
            "Solves that have ended, by outcome.",
            ["database", "model", "outcome"],
            registry=registry,
        )
        self.deliveries = Counter(
            "perish_deliveries",
            "Results sent to Odoo, by outcome.",
            ["database", "outcome"],
            registry=registry,
        )
        self.refusals = Counter(
            "perish_refusals",
            "Runs not accepted, by HTTP status.",
            ["database", "status"],
            registry=registry,
        )
        self.waiting = Histogram(
            "perish_queue_seconds",
            "Time from acceptance to the start of the solve.",
            ["database"],
            buckets=SECONDS,
            registry=registry,
        )
        self.solving = Histogram(
            "perish_solve_seconds",
            "Time spent solving.",
            ["database", "model"],
            buckets=SECONDS,
            registry=registry,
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
