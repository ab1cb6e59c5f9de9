"""The embedded PostgreSQL is private, whichever build runs it."""

import stat
from contextlib import closing

import psutil
import psycopg2
import pytest

from devtools import environment, postgres_builds
from devtools.errors import DevError
from devtools.postgres import ROLE, Cluster


@pytest.fixture(scope="module", params=[0, -1], ids=["preferred", "fallback"])
def build(request):
    environment.ensure()
    return postgres_builds.available()[request.param]


@pytest.fixture(scope="module")
def home(tmp_path_factory, build):
    folder = tmp_path_factory.mktemp("private") / ("a long name, with spaces " * 6).strip()
    folder.mkdir(mode=0o700)
    return folder


@pytest.fixture(scope="module")
def server(home, build):
    cluster = Cluster(home / "data", home / "log", build)
    cluster.create("ripe")
    with cluster.serving(durable=False) as running:
        yield running


def connect(server, user, password):
    return psycopg2.connect(
        host="127.0.0.1", port=server.port, dbname="postgres", user=user, password=password
    )


def test_odoos_role_logs_in_and_is_no_superuser(server):
    with closing(connect(server, ROLE, "ripe")) as connection, connection.cursor() as cursor:
        cursor.execute("SELECT current_setting('is_superuser'), 'PÊCHE' ILIKE 'pêche'")
        assert cursor.fetchone() == ("off", True)


@pytest.mark.parametrize(("user", "password"), [(ROLE, ""), (ROLE, "green"), ("postgres", "ripe")])
def test_nobody_gets_in_without_that_password(server, user, password):
    with pytest.raises(psycopg2.OperationalError, match="password"):
        connect(server, user, password)


def test_it_listens_on_loopback_only(server):
    listening = {
        socket.laddr.ip
        for socket in psutil.net_connections("tcp")
        if socket.laddr.port == server.port and socket.status == psutil.CONN_LISTEN
    }
    assert listening == {"127.0.0.1"}


def test_its_parent_folders_stay_private(server, home):
    assert server.process.running
    assert [stat.S_IMODE(path.stat().st_mode) for path in (home, home.parent)] == [0o700, 0o700]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay out the machine's packages, each as a program that only tells its version."""
    environment.ensure()
    monkeypatch.setattr(postgres_builds, "INSTALLED", tmp_path / "installed")

    def package(version, program="postgres"):
        path = tmp_path / "installed" / version.partition(".")[0] / "bin" / program
        path.parent.mkdir(parents=True)
        path.write_text(f"#!/bin/sh\necho 'postgres (PostgreSQL) {version} (Debian)'\n")
        path.chmod(0o755)
        return path.parent

    return package


def test_the_machines_newest_server_is_preferred(install):
    install("13.4")
    newest = install("15.2")
    install("17.1", program="psql")
    assert postgres_builds.preferred().binaries == newest


def test_the_wheel_serves_where_the_machine_has_nothing_fit_for_odoo(install):
    install("12.9")
    assert [build.private for build in postgres_builds.available()] == [True]


def test_data_stays_with_the_version_that_made_it(install, tmp_path):
    creator = install("14.1")
    install("18beta1")
    (tmp_path / "PG_VERSION").write_text("14\n")
    assert postgres_builds.able_to_read(tmp_path).binaries == creator


def test_data_whose_version_is_gone_names_it(install, tmp_path):
    (tmp_path / "PG_VERSION").write_text("14\n")
    with pytest.raises(DevError, match="made by PostgreSQL 14"):
        postgres_builds.able_to_read(tmp_path)
