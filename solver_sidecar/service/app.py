"""Puts the service together and runs it until it is told to stop."""

import logging
import signal
import socket
from collections.abc import Iterable
from contextlib import ExitStack, closing

import uvicorn

from solver_sidecar.errors import BadInput
from solver_sidecar.service.api import create_app
from solver_sidecar.service.odoo_client import deliver
from solver_sidecar.service.queue import Runs, Wait
from solver_sidecar.service.settings import Settings
from solver_sidecar.workers import kernels, supervisor
from solver_sidecar.workers.cluster import Cluster

SHUTDOWN_SECONDS = 3

log = logging.getLogger(__name__)


def serve(settings: Settings, host: str, port: int) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(RedactingFormatter(settings.secrets))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        if settings.scheduler:
            cluster = Cluster(settings.scheduler)
            stack.callback(cluster.close)
            runs = Runs(settings, cluster.solve, deliver)
            app = create_app(settings, runs, cluster.problem)
        else:
            runs = Runs(settings, supervisor.solve, deliver, _start_compiling(stack))
            app = create_app(settings, runs)
        stack.callback(runs.close)
        config = uvicorn.Config(
            app, log_config=None, log_level="warning", timeout_graceful_shutdown=SHUTDOWN_SECONDS
        )
        server = uvicorn.Server(config)
        # Uvicorn raises the signal again once it has stopped, which would skip the clean-up.
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, server.handle_exit)
        log.info("listening on %s port %d", host, listener.getsockname()[1])
        server.run([listener])
    log.info("stopped")


class RedactingFormatter(logging.Formatter):
    """Masks secrets, which an error from Odoo or from a library could quote."""

    def __init__(self, secrets: Iterable[str]) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s")
        self._secrets = sorted(secrets, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def _start_compiling(stack: ExitStack) -> Wait | None:
    if models := kernels.uncompiled_models():
        return stack.enter_context(closing(kernels.Compilation(models))).wait
    return None


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():  # The system would take it for every address.
        raise BadInput("--host is empty; give an address such as 127.0.0.1")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise BadInput(
            f"cannot listen on {host} port {port}: {error.strerror}; change --host or --port"
        ) from None
