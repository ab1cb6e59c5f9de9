"""The HTTP routes. Each answers at once; results travel to Odoo separately."""

import logging
import secrets
import threading
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, Header, HTTPException, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from solver_sidecar import __version__
from solver_sidecar.errors import BadInput, QueueFull, show_value
from solver_sidecar.formats.limits import LARGEST_BODY
from solver_sidecar.formats.schema import Id, Record
from solver_sidecar.reading import parse_record, parse_request, read_json
from solver_sidecar.registry import MODELS
from solver_sidecar.service.odoo_client import delivery_problem
from solver_sidecar.service.queue import Run, Runs
from solver_sidecar.service.settings import Database, Settings

RETRY_SECONDS = 30

ReadinessCheck = Callable[[], str | None]  # Why no run could be solved just now, if that is so.

log = logging.getLogger(__name__)
_reading = threading.Lock()  # A body takes many times its size in memory while it is read.


class Submission(Record):
    key: Id
    name: Id | None = None
    database: str
    request: dict[str, Any]


def create_app(settings: Settings, runs: Runs, readiness: ReadinessCheck = lambda: None) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.settings, app.state.runs, app.state.readiness = settings, runs, readiness
    app.include_router(routes)
    return app


async def _token(authorization: Annotated[str, Header()] = "") -> bytes:
    scheme, _, token = authorization.partition(" ")
    return token.strip().encode() if scheme.lower() == "bearer" else b""


Token = Annotated[bytes, Depends(_token)]


async def _caller(request: Request, token: Token) -> Database:
    for database in request.app.state.settings.databases:
        if secrets.compare_digest(token, database.token.encode()):
            return database
    raise HTTPException(401, "The token is missing or wrong.", {"WWW-Authenticate": "Bearer"})


async def _runs(request: Request) -> Runs:
    return request.app.state.runs


Caller = Annotated[Database, Depends(_caller)]
RunQueue = Annotated[Runs, Depends(_runs)]


async def _body(request: Request, caller: Caller, runs: RunQueue) -> bytes:
    """It depends on the caller, so that no body is read without a valid token."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_BODY:
            cause = f"The request is larger than {LARGEST_BODY // 2**20} MiB."
            raise _refusal(runs, caller, 413, cause)
    return bytes(body)


routes = APIRouter()


@routes.get("/health")
async def health() -> dict[str, str]:
    return {"status": "ok"}


@routes.get("/ready")
def ready(request: Request) -> dict[str, str]:
    if cause := request.app.state.readiness():
        log.warning("not ready: %s", cause)  # It names addresses, and this route is open.
        raise HTTPException(503, "No run can be solved just now; the sidecar's log says why.")
    return {"status": "ready"}


@routes.get("/metrics")
async def metrics(request: Request, token: Token, runs: RunQueue) -> Response:
    monitor = request.app.state.settings.metrics_token.encode()
    sees_all = monitor and secrets.compare_digest(token, monitor)
    label = None if sees_all else (await _caller(request, token)).label
    return Response(runs.metrics.text(label), media_type=CONTENT_TYPE_LATEST)


@routes.get("/connection")
def connection(request: Request, caller: Caller, database: str = "") -> dict[str, Any]:
    readiness = request.app.state.readiness
    problem = _wrong_database(caller, database) or readiness() or delivery_problem(caller)
    return {"version": __version__, "models": list(MODELS), "problem": problem}


@routes.post("/runs", status_code=202)
def submit(
    caller: Caller, body: Annotated[bytes, Depends(_body)], runs: RunQueue
) -> dict[str, str]:
    try:
        with _reading:
            run = runs.submit(_read_run(caller, body))
    except BadInput as error:
        raise _refusal(runs, caller, 422, str(error)) from None
    except QueueFull as error:
        raise _refusal(runs, caller, 429, str(error)) from None
    return {"key": run.key, "state": run.state}


@routes.get("/runs/{key:path}")
async def state(caller: Caller, key: str, runs: RunQueue) -> dict[str, Any]:
    if run := runs.find(caller, key):
        return {"key": key, "state": run.state, "best": run.best}
    raise HTTPException(404, "The sidecar does not know this run.")


@routes.delete("/runs/{key:path}", status_code=204)
async def cancel(caller: Caller, key: str, runs: RunQueue) -> None:
    if run := runs.find(caller, key):
        runs.cancel(run)


def _read_run(caller: Database, body: bytes) -> Run:
    sent = parse_record(Submission, read_json(body))
    name = sent.name or sent.key
    for field, text in [("key", sent.key), ("name", name)]:
        if not text.isprintable():
            raise BadInput.at([field], "should be printable text", text)
    if problem := _wrong_database(caller, sent.database):
        raise BadInput(f"database: {problem}")
    return Run(caller, sent.key, name, parse_request(sent.request))


def _wrong_database(caller: Database, name: str) -> str | None:
    if name == caller.name:
        return None
    return (
        f"With this token the sidecar delivers to the database {show_value(caller.name)}, "
        f"not to {show_value(name)}."
    )


def _refusal(runs: Runs, caller: Database, status: int, cause: str) -> HTTPException:
    runs.metrics.refusals.labels(caller.label, status).inc()
    log.warning("%s: refused a run: %s", caller.label, cause)
    headers = {"Retry-After": str(RETRY_SECONDS)} if status == 429 else {}
    return HTTPException(status, cause, headers)
