"""Fault injection between real processes, all on loopback."""

import http.client
import threading
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import psutil
import psycopg2

from tests.e2e.packhouse import TIMEOUT_SECONDS, eventually

WORKER_FLAG = "--multiprocessing-fork"
GATE = f"""
import os, sys, time

def is_set(flag):
    return {WORKER_FLAG!r} in sys.orig_argv and os.path.exists(os.path.dirname(__file__) + flag)

while is_set("/closed"):
    time.sleep(0.05)
if is_set("/endless"):
    from multiprocessing.connection import Connection

    def send_all_but_the_end(pipe, message, send=Connection.send):
        while message is None and os.getpgrp() == os.getpid():  # A helper leads no group.
            time.sleep(1)
        send(pipe, message)

    Connection.send = send_all_but_the_end
"""


class Relay(ThreadingHTTPServer):
    """An HTTP proxy to a server of the stack, which injects a fault into the calls named."""

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Relayed)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.target = urlsplit(target).netloc
        self.pending = []
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def next(self, words, fault):
        """`fault(send)` handles the next call with these words. Returning None hangs up."""
        self.pending.append((words.encode(), fault))

    def hold(self, words):
        held = Held()
        self.next(words, held)
        return held


class Held:
    """A call that waits in the relay until it is let through or lost."""

    def __init__(self):
        self.caught, self._decided, self._done = (threading.Event() for _ in range(3))
        self._passes, self._reply = False, None

    def __call__(self, send):
        self.caught.set()
        self._decided.wait(TIMEOUT_SECONDS)
        self._reply = send() if self._passes else None
        self._done.set()
        return self._reply

    def wait(self):
        assert self.caught.wait(TIMEOUT_SECONDS), "the call never came"

    def lose(self):
        self._decided.set()

    def release(self):
        """Let it through, and give the body of its reply."""
        self._passes = True
        self._decided.set()
        assert self._done.wait(TIMEOUT_SECONDS)
        return self._reply[1]


class WorkerGate:
    """Holds up the solver processes of a sidecar that has `variables`."""

    def __init__(self, folder):
        self._folder = folder
        self.variables = {"PYTHONPATH": str(folder)}
        (folder / "sitecustomize.py").write_text(GATE)

    def closed(self):
        """Processes wait as they start, until the block ends."""
        return self._flag("closed")

    def endless(self):
        """A worker that starts in the block sends its plans, but goes on until it is stopped."""
        return self._flag("endless")

    @contextmanager
    def _flag(self, name):
        (self._folder / name).touch()
        try:
            yield
        finally:
            (self._folder / name).unlink()


def lose_reply(send):
    send()


def lose_call(_send):
    return None


def repeat(send):
    send()
    return send()


class _Relayed(BaseHTTPRequestHandler):
    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))

        def send():
            with closing(http.client.HTTPConnection(self.server.target)) as target:
                target.request(self.command, self.path, body, dict(self.headers))
                reply = target.getresponse()
                return reply.status, reply.read()

        call = self.requestline.encode() + body
        planned = next((planned for planned in self.server.pending if planned[0] in call), None)
        if planned:
            self.server.pending.remove(planned)
        with suppress(OSError, http.client.HTTPException):  # Either end may have been killed.
            if reply := planned[1](send) if planned else send():
                self.send_response(reply[0])
                self.send_header("Content-Length", str(len(reply[1])))
                self.end_headers()
                self.wfile.write(reply[1])

    do_GET = do_POST = do_DELETE = relay

    def log_message(self, *_):
        pass


def connect(stack, database=None):
    given = stack.instance.connection
    names = {"host": "PGHOST", "port": "PGPORT", "user": "PGUSER", "password": "PGPASSWORD"}
    address = {argument: given[name] for argument, name in names.items()}
    return closing(psycopg2.connect(dbname=database or stack.database, **address))


def sql(stack, query, *values, database=None):
    with connect(stack, database) as connection:
        connection.autocommit = True
        cursor = connection.cursor()
        cursor.execute(query, values)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def blocked_on(stack, table, mode="SHARE"):
    """Lock the table. Gives a function that waits until Odoo blocks, and returns that backend."""
    waiting = "SELECT pid FROM pg_locks WHERE NOT granted AND relation = %s::regclass"
    with connect(stack) as connection:
        connection.cursor().execute(f"LOCK TABLE {table} IN {mode} MODE")
        yield lambda: eventually(lambda: sql(stack, waiting, table))[0][0]


def workers_of(sidecar):
    """The solver processes of the stack's own sidecar."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            is_worker = WORKER_FLAG in process.cmdline()
            if is_worker and process.environ().get("PERISH_PORT") == str(sidecar.port):
                found.append(process)
    return sorted(found, key=psutil.Process.create_time)
