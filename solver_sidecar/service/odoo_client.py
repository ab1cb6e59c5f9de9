"""Delivers results to Odoo, at the address in the sidecar's own settings and no other.

A database that has an API key is called over JSON-2, one that has a password over XML-RPC.
A result is one JSON string on both, since XML-RPC has neither null nor large integers.
"""

import json
import os
import xmlrpc.client
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any
from xml.parsers.expat import ExpatError

import requests
from requests.adapters import HTTPAdapter, Retry

from solver_sidecar.errors import DeliveryFailed, show_value
from solver_sidecar.service.settings import Database

MODEL, METHOD = "perish.run", "receive_result"
NO_DATABASE = "No database is selected"  # On Odoo's page, in every language.
CONNECT_SECONDS = 3
PROBE_SECONDS = 10
DELIVERY_SECONDS = 120

# About half a minute in all, which covers a restart of Odoo. Odoo ignores a result it already has.
DELIVERY_RETRIES = Retry(
    total=6,
    backoff_factor=0.5,
    status_forcelist=[HTTPStatus.CONFLICT, HTTPStatus.TOO_MANY_REQUESTS, *range(500, 600)],
    allowed_methods=["POST"],
    respect_retry_after_header=False,
    raise_on_status=False,
)


def deliver(database: Database, key: str, payload: str, retries: Retry = DELIVERY_RETRIES) -> bool:
    """Deliver a run's result; false if Odoo no longer wants it."""
    return _transport(database, DELIVERY_SECONDS, retries).send(key, payload)


def delivery_problem(database: Database) -> str | None:
    """Why a result could not be delivered just now. Odoo checks rights, then drops an empty key."""
    try:
        _transport(database, PROBE_SECONDS, Retry(total=0, read=False)).send("", "")
    except DeliveryFailed as error:
        return str(error)
    return None


def _transport(database: Database, seconds: float, retries: Retry) -> "_Json2 | _XmlRpc":
    return (_Json2 if database.api_key else _XmlRpc)(database, seconds, retries)


@dataclass(frozen=True)
class _Transport:
    database: Database
    seconds: float
    retries: Retry

    def post(self, path: str, body: str, headers: dict[str, str]) -> requests.Response:
        url = self.database.url
        with requests.Session() as session:
            # The call holds a secret, so it follows neither a proxy setting nor a redirect.
            session.trust_env = False
            session.mount(f"{url.partition(':')[0]}://", HTTPAdapter(max_retries=self.retries))
            try:
                return session.post(
                    url + path,
                    data=body.encode(),
                    headers=headers,
                    timeout=(CONNECT_SECONDS, self.seconds),
                    allow_redirects=False,
                    verify=os.environ.get("REQUESTS_CA_BUNDLE") or True,
                )
            except requests.RequestException as error:
                raise DeliveryFailed(
                    f"The sidecar cannot reach Odoo at {url} ({type(error).__name__})."
                ) from None

    def refused(self, error: object) -> DeliveryFailed:
        # Odoo may send a whole traceback, whose last line is the cause.
        cause = (str(error).strip().splitlines() or [""])[-1]
        return DeliveryFailed(f"Odoo refused the call: {cause}")

    def not_understood(self, response: requests.Response) -> DeliveryFailed:
        return DeliveryFailed(
            f"What answers at {self.database.url} (HTTP {response.status_code}) is not a working "
            f"Odoo 19 with the database {show_value(self.database.name)}."
        )


class _Json2(_Transport):
    def send(self, key: str, payload: str) -> bool:
        headers = {
            "Authorization": f"Bearer {self.database.api_key}",
            "Content-Type": "application/json",
            "X-Odoo-Database": self.database.name,
        }
        body = json.dumps({"key": key, "payload": payload})
        response = self.post(f"/json/2/{MODEL}/{METHOD}", body, headers)
        if response.status_code == HTTPStatus.UNAUTHORIZED:
            raise DeliveryFailed("Odoo refused the API key; make a new one in Odoo's Settings.")
        if response.status_code == HTTPStatus.NOT_FOUND and NO_DATABASE in response.text:
            raise DeliveryFailed(
                f"Odoo at {self.database.url} does not serve the database "
                f"{show_value(self.database.name)} under that host name. Its dbfilter hides it, "
                "or the name is wrong. Give the sidecar the address at which users open it."
            )
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if response.status_code == HTTPStatus.OK and isinstance(answer, bool):
            return answer
        if isinstance(answer, dict) and "message" in answer:
            raise self.refused(answer["message"])
        raise self.not_understood(response)


class _XmlRpc(_Transport):
    def send(self, key: str, payload: str) -> bool:
        name, login, password = self.database.name, self.database.login, self.database.password
        user = self._call("common", "authenticate", name, login, password, {})
        if not user:
            raise DeliveryFailed(
                f"Odoo refused the login {show_value(login)}; check it and its password. "
                "Where two-factor login is enforced, it needs an API key."
            )
        arguments = (name, user, password, MODEL, METHOD, [key, payload])
        return bool(self._call("object", "execute_kw", *arguments))

    def _call(self, service: str, method: str, *arguments: Any) -> Any:
        body = xmlrpc.client.dumps(arguments, method)
        response = self.post(f"/xmlrpc/2/{service}", body, {"Content-Type": "text/xml"})
        try:
            (value,), _ = xmlrpc.client.loads(response.content)
        except xmlrpc.client.Fault as fault:
            raise self.refused(fault.faultString) from None
        except (ExpatError, xmlrpc.client.ResponseError, ValueError):
            raise self.not_understood(response) from None
        return value
