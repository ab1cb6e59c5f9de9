"""The service's settings: variables, and a TOML file if it serves several databases."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from solver_sidecar.errors import BadInput, show_value
from solver_sidecar.solving import cgroup

DEFAULT_WORKERS = 2
DEFAULT_QUEUE = 32
DEFAULT_MEMORY_MB = 8192
DEFAULT_LOGIN = "perish_sidecar"
SHORTEST_KEY = 8  # Odoo finds a key by so many of its first characters.
VARIABLES = {
    "token": "PERISH_TOKEN",
    "url": "PERISH_ODOO_URL",
    "database": "PERISH_ODOO_DB",
    "login": "PERISH_ODOO_LOGIN",
    "password": "PERISH_ODOO_PASSWORD",
    "api_key": "PERISH_ODOO_API_KEY",
}
"""A database's keys in the file, and the variables that describe a single one."""


@dataclass(frozen=True)
class Database:
    """An Odoo database that is served. Its token says who is calling, and where results go."""

    label: str  # What logs and metrics call it. Two servers may use one name for their databases.
    url: str
    name: str
    token: str = field(repr=False)
    login: str = DEFAULT_LOGIN
    password: str = field(default="", repr=False)
    api_key: str = field(default="", repr=False)


@dataclass(frozen=True)
class Settings:
    databases: tuple[Database, ...]
    workers: int = DEFAULT_WORKERS
    queue: int = DEFAULT_QUEUE
    memory_limit: int = DEFAULT_MEMORY_MB * 2**20
    scheduler: str = ""
    metrics_token: str = field(default="", repr=False)

    @classmethod
    def read(cls, environment: Mapping[str, str]) -> Self:
        given = {name: value.strip() for name, value in environment.items() if value.strip()}
        settings = cls(
            databases=_databases(given),
            workers=_count(given, "PERISH_WORKERS", DEFAULT_WORKERS),
            queue=_count(given, "PERISH_QUEUE", DEFAULT_QUEUE),
            memory_limit=_count(given, "PERISH_MEMORY_LIMIT", DEFAULT_MEMORY_MB) * 2**20,
            scheduler=given.get("PERISH_DASK_SCHEDULER", ""),
            metrics_token=given.get("PERISH_METRICS_TOKEN", ""),
        )
        _require_distinct_tokens(settings)
        return settings if settings.scheduler else settings._within_container()

    def _within_container(self) -> Self:
        workers = min(self.workers, cgroup.cores() or self.workers)
        memory = min(self.memory_limit, cgroup.memory_per_run(workers) or self.memory_limit)
        return replace(self, workers=workers, memory_limit=memory)

    @property
    def secrets(self) -> list[str]:
        own = (text for db in self.databases for text in (db.token, db.password, db.api_key))
        return [text for text in (*own, self.metrics_token) if text]


def _databases(given: Mapping[str, str]) -> tuple[Database, ...]:
    single = {key: given[name] for key, name in VARIABLES.items() if name in given}
    if "PERISH_DATABASES" not in given:
        return (_database(single.get("database", ""), single, VARIABLES),)
    if single:
        raise BadInput(f"set PERISH_DATABASES or {VARIABLES[next(iter(single))]}, not both")
    tables = _read_tables(Path(given["PERISH_DATABASES"]))
    return tuple(_from_table(label, table) for label, table in tables.items())


def _read_tables(file: Path) -> dict[str, Any]:
    place = f"PERISH_DATABASES: {str(file)!r}"
    try:
        tables = tomllib.loads(file.read_text("utf-8-sig"))
    except OSError as error:
        raise BadInput(f"{place} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise BadInput(f"{place} is not UTF-8; save it as that") from None
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{place} is not valid TOML: {error}") from None
    if not tables:
        raise BadInput(f"{place} names no database; give each a table such as [packer]")
    return tables


def _from_table(label: str, table: Any) -> Database:
    """No message shows a value, since any may be a secret in the wrong place."""
    place = f"PERISH_DATABASES: {show_value(label)}"
    if not isinstance(table, dict):
        raise BadInput(f"{place} should stand under a heading such as [packer]")
    for key, value in table.items():
        if key not in VARIABLES:
            raise BadInput(f"{place}: {show_value(key)} is not one of {', '.join(VARIABLES)}")
        if not isinstance(value, str):
            raise BadInput(f"{place}: {key} should be text in quotation marks")
    values = {key: value.strip() for key, value in table.items() if value.strip()}
    try:
        return _database(label, {"database": label} | values, {key: key for key in VARIABLES})
    except BadInput as error:
        raise BadInput(f"{place}: {error}") from None


def _database(label: str, values: Mapping[str, str], names: Mapping[str, str]) -> Database:
    for key, meaning in [
        ("token", "the secret that Odoo will send"),
        ("url", "Odoo's address"),
        ("database", "the name of Odoo's database"),
    ]:
        if key not in values:
            raise BadInput(f"{names[key]} is not set; set it to {meaning}")
    if "password" not in values and "api_key" not in values:
        raise BadInput(
            f"neither {names['api_key']} nor {names['password']} is set; "
            "set one to that of the sidecar's Odoo user"
        )
    secret = values.get("password", "")
    is_fit = len(secret) >= SHORTEST_KEY and secret.isascii() and secret.isprintable()
    if values.get("api_key") == secret and not is_fit:  # Compose gives one secret as both.
        values = {key: value for key, value in values.items() if key != "api_key"}
    for key in values.keys() & {"token", "api_key", "database"}:  # They travel in headers.
        if not (values[key].isascii() and values[key].isprintable()):
            raise BadInput(f"{names[key]} may hold only plain ASCII characters")
    return Database(
        label=label,
        url=_url(values["url"], names["url"]),
        name=values["database"],
        token=values["token"],
        login=values.get("login", DEFAULT_LOGIN),
        password=values.get("password", ""),
        api_key=values.get("api_key", ""),
    )


def _require_distinct_tokens(settings: Settings) -> None:
    owners = {settings.metrics_token: "PERISH_METRICS_TOKEN"}
    for database in settings.databases:
        label = show_value(database.label)
        if (owner := owners.setdefault(database.token, label)) != label:
            raise BadInput(f"{owner} and {label} have the same token; give each its own")


def _count(given: Mapping[str, str], name: str, default: int) -> int:
    text = given.get(name, str(default))
    if not (text.isascii() and text.isdecimal() and 0 < float(text) < 1e9):
        raise BadInput.at([name], "should be a whole number from 1", text)
    return int(text)


def _url(text: str, name: str) -> str:
    if "@" in text:  # Addresses appear in logs and on screens.
        raise BadInput(f"{name} may not hold a user name or password")
    try:
        parts = urlsplit(text)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise BadInput.at([name], "should look like http://host:8069", text)
    return text.rstrip("/")
