"""Prometheus metrics: this process's requests, and the whole service's figures."""

from collections.abc import Iterator, Mapping

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from lagen.models.errors import UnavailableError
from lagen.worker import service
from lagen.worker.records import Figures

_BUCKETS = (0.005, 0.025, 0.1, 0.5, 2.5, 10, 60)


class Metrics:
    def __init__(self, store: service.Store) -> None:
        self.registry = registry = CollectorRegistry()
        registry.register(_ServiceCollector(store))
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "lagen_http_requests", "Requests answered", ["route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "lagen_http_request_seconds",
            "Time until the answer began",
            ["route"],
            buckets=_BUCKETS,
            registry=registry,
        )

    def count(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)


def broker_answers(store: service.Store) -> bool:
    try:
        service.check_broker(store)
    except UnavailableError:
        return False
    return True


class _ServiceCollector(Collector):
    def __init__(self, store: service.Store) -> None:
        self._store = store

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            figures = service.figures(self._store)
        except UnavailableError:
            figures = None
        yield _gauge("database_up", "Whether the database answers", figures is not None)
        yield _gauge("broker_up", "Whether the broker answers", broker_answers(self._store))
        if figures is not None:
            yield from _gauges(figures)


def _gauges(figures: Figures) -> Iterator[GaugeMetricFamily]:
    yield _gauges_by("state", "jobs", "Stored jobs", figures["jobs"])
    yield _gauges_by("outcome", "attempts", "Stored attempts that have ended", figures["attempts"])
    yield _gauge("graphs", "Stored graphs", figures["graphs"])
    yield _gauge("layouts", "Stored layouts", figures["layouts"])
    yield _gauge("schedules", "Stored schedules", figures["schedules"])
    failing = figures["failing_schedules"]
    yield _gauge("schedules_failing", "Schedules whose last ended run failed", failing)
    yield _gauge("webhooks_pending", "Webhook calls yet to succeed", figures["pending_webhooks"])
    yield _gauge("schedulers", "Schedulers that are alive", figures["schedulers"])
    queues = figures["queues"].items()
    for name, meaning, values in (
        ("waiting", "Jobs that wait", {key: queue["queued"] for key, queue in queues}),
        ("running", "Jobs that run", {key: queue["running"] for key, queue in queues}),
        (
            "slots",
            "Worker processes that are alive",
            {key: queue["slots"] for key, queue in queues},
        ),
        (
            "oldest_wait_seconds",
            "Age of the oldest waiting job",
            {key: queue["oldest_wait_seconds"] for key, queue in queues},
        ),
    ):
        yield _gauges_by("queue", f"queue_{name}", meaning, values)


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"lagen_{name}", meaning, value=value)


def _gauges_by(
    label: str, name: str, meaning: str, values: Mapping[str, float]
) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"lagen_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
