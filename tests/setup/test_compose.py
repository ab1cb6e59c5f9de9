"""The Compose set-up, as far as it can be checked without a Docker engine."""

import re
import shlex
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest
import yaml

from devtools import addon, environment
from devtools.instance import DATABASE, scratch_instance
from devtools.network import answers, free_port
from devtools.processes import Command, Process
from devtools.rpc import Client, api_user
from devtools.state import ROOT

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
EXAMPLE = dict(re.findall(r"^(\w+)=(.*)$", (ROOT / ".env.example").read_text(), re.MULTILINE))
VARIABLE = re.compile(r"\$\{(\w+):([?-])([^}]*)\}")


def test_the_file_follows_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema=vendor.compose-spec"]
    run = subprocess.run([*check, COMPOSE], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout


def test_only_odoo_is_published_and_everything_has_a_health_check():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["odoo"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == []


def test_the_example_lists_every_variable_and_no_secret_has_a_default():
    used = VARIABLE.findall(COMPOSE.read_text())
    assert {name for name, _, _ in used} == EXAMPLE.keys()
    for name, operator, default in used:
        secret = name.endswith(("PASSWORD", "TOKEN"))
        assert (operator, EXAMPLE[name]) == (("?", "") if secret else ("-", default))


@pytest.mark.parametrize("service", ["odoo", "sidecar", "dask-worker"])
def test_the_images_copy_only_what_the_build_context_holds(service):
    allowed = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    dockerfile = (ROOT / SERVICES[service]["build"]["dockerfile"]).read_text()
    copies = re.findall(r"^COPY (?:--\S+ )*(.+) \S+$", dockerfile, re.MULTILINE)
    assert copies
    held = [path for rule in allowed for path in ROOT.glob(rule)]
    for word in " ".join(copies).split():
        for source in addon.folders() if word == "." else [ROOT / word]:
            assert source.exists()
            assert any(source.is_relative_to(path) for path in held), source


def filled_in(secret):
    """The example as a user completes it."""
    secrets = [name for name in EXAMPLE if name.endswith(("PASSWORD", "TOKEN"))]
    return EXAMPLE | {name: f"{secret}-{name}" for name in secrets}


def variables_of(service, dot_env):
    return {
        name: VARIABLE.sub(lambda found: dot_env[found[1]], value)
        for name, value in SERVICES[service]["environment"].items()
    }


def is_healthy(service, container_port, port):
    _, _, *arguments = SERVICES[service]["healthcheck"]["test"]
    arguments = [word.replace(f":{container_port}/", f":{port}/") for word in arguments]
    return Command([sys.executable, *arguments]).run() == 0


@contextmanager
def odoo_container(instance, dot_env):
    """Run the image's entry script on the local Odoo and PostgreSQL."""
    launcher = instance.folder / "odoo-bin/odoo"
    launcher.parent.mkdir(exist_ok=True)
    launcher.write_text(f'#!/bin/sh\nexec {shlex.quote(str(environment.PYTHON))} -Pm odoo "$@"\n')
    launcher.chmod(0o700)
    port = free_port()
    image = {
        "PATH": f"{launcher.parent}:/usr/bin:/bin",
        "ODOO_ADDONS_PATH": ".",
        "ODOO_SMTP_SERVER": "",
        "ODOO_DATA_DIR": str(instance.folder / "odoo"),
    }
    command = Command(
        ["bash", "docker/start-odoo", "--http-interface=127.0.0.1", f"--http-port={port}"],
        instance.odoo_log,
        variables_of("odoo", dot_env) | dict(instance.odoo("server").variables) | image,
    )
    with Process(command) as process:
        process.wait_until(lambda: answers(port, "/web/login"), "Odoo")
        assert is_healthy("odoo", 8069, port)
        yield f"http://127.0.0.1:{port}", DATABASE


def test_the_entry_script_installs_and_connects_from_the_env_file_alone():
    dot_env = filled_in("a long secret")
    sidecar = variables_of("sidecar", dot_env)
    with scratch_instance("compose") as instance:
        with odoo_container(instance, dot_env) as odoo:
            admin = Client(*odoo, "admin", dot_env["PERISH_ADMIN_PASSWORD"])
            token = admin.call("ir.config_parameter", "get_param", "perish_atp.sidecar_token")
            assert token == sidecar["PERISH_TOKEN"]
            assert admin.call("perish.subtype", "search_count", []) == 0
            assert api_user(*odoo, sidecar["PERISH_ODOO_LOGIN"], sidecar["PERISH_ODOO_PASSWORD"])
            assert not api_user(*odoo, "admin", "admin")

        later = {"PERISH_ODOO_PASSWORD": "rotated", "PERISH_ADMIN_PASSWORD": "ignored"}
        with odoo_container(instance, dot_env | later) as odoo:
            assert api_user(*odoo, "perish_sidecar", "rotated")
            assert api_user(*odoo, "admin", dot_env["PERISH_ADMIN_PASSWORD"])


def test_the_sidecar_starts_on_its_compose_variables(tmp_path):
    dot_env = filled_in("a-long-secret")
    port = free_port()
    local = {
        "PERISH_HOST": "127.0.0.1",
        "PERISH_PORT": str(port),
        "PERISH_ODOO_URL": f"http://127.0.0.1:{free_port()}",
    }
    variables = variables_of("sidecar", dot_env) | local
    command = Command([environment.BIN / "perish-solver", "serve"], tmp_path / "log", variables)
    with Process(command) as process:
        process.wait_until(lambda: answers(port, "/health"), "The sidecar")
        assert is_healthy("sidecar", 8070, port)


def test_dask_is_off_by_default_and_only_the_sidecar_can_reach_it():
    optional = {name for name, service in SERVICES.items() if service.get("profiles") == ["dask"]}
    assert optional == {"dask-scheduler", "dask-worker"}
    assert SERVICES["sidecar"]["build"]["args"] == {"WITH_DASK": "${PERISH_DASK_SCHEDULER:-}"}
    assert all(SERVICES[name]["networks"] == ["cluster"] for name in optional)
    members = {name for name, service in SERVICES.items() if "cluster" in service["networks"]}
    assert members == optional | {"sidecar"}
    assert yaml.safe_load(COMPOSE.read_text())["networks"]["cluster"] == {"internal": True}


def test_the_dask_profile_makes_the_sidecar_ready(tmp_path):
    ports = {port: free_port() for port in (8070, 8786, 8787, 8788)}
    [address] = re.findall(r"tcp://\S+", (ROOT / ".env.example").read_text())

    def here(text):
        text = re.sub(r"0\.0\.0\.0|dask-scheduler", "127.0.0.1", text)
        return re.sub(r"\b8\d{3}\b", lambda found: str(ports[int(found[0])]), text)

    def start(name, command, port, variables):
        program, *arguments = shlex.split(here(command))
        log = tmp_path / name
        process = Process(Command([environment.BIN / program, *arguments], log, variables))
        containers.enter_context(process)
        process.wait_until(lambda: answers(ports[port], "/health"), name)
        assert is_healthy(name, port, ports[port])
        return process

    variables = variables_of("sidecar", filled_in("a-long-secret")) | {
        "PERISH_HOST": "127.0.0.1",
        "PERISH_PORT": str(ports[8070]),
        "PERISH_ODOO_URL": f"http://127.0.0.1:{free_port()}",
        "PERISH_DASK_SCHEDULER": here(address),
    }
    scratch = {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
    with ExitStack() as containers:
        start("dask-scheduler", SERVICES["dask-scheduler"]["command"], 8787, scratch)
        sidecar = start("sidecar", "perish-solver serve", 8070, variables)
        assert not answers(ports[8070], "/ready")
        start("dask-worker", SERVICES["dask-worker"]["command"], 8788, scratch)
        sidecar.wait_until(lambda: answers(ports[8070], "/ready"), "The sidecar's readiness")
