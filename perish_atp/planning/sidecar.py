"""The HTTP client for the sidecar."""

import os
from typing import Any

import requests
from odoo.api import Environment

URL_PARAMETER = "perish_atp.sidecar_url"
TOKEN_PARAMETER = "perish_atp.sidecar_token"
TIMEOUTS = (3, 30)  # Seconds to connect, and to answer.
SHORT_TIMEOUTS = (1, 1)  # For progress, which the form polls.
UNREACHABLE = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)


class SidecarError(Exception):
    """Its message is a sentence for a planner."""


class SidecarUnavailable(SidecarError):
    """Trying again later may help."""


class SidecarRefused(SidecarError):
    """Trying again will not help until somebody changes something."""


class Sidecar:
    def __init__(self, env: Environment, url: str | None = None, token: str | None = None) -> None:
        parameters = env["ir.config_parameter"].sudo()  # Planners use the token unseen.
        self.env = env
        self.url = (url or parameters.get_param(URL_PARAMETER) or "").strip().rstrip("/")
        self.token = (token or parameters.get_param(TOKEN_PARAMETER) or "").strip()

    def require_ready(self) -> None:
        self._call("GET", "/ready")

    def check(self) -> str:
        """The sidecar's version, if both directions work."""
        response = self._call("GET", "/connection", params={"database": self.env.cr.dbname})
        answer = self._json(response)
        if answer.get("problem"):
            raise SidecarRefused(
                self.env._("The solver answers, but cannot take runs: %s", answer["problem"])
            )
        return str(answer.get("version"))

    def submit(self, key: str, name: str, request: dict[str, Any]) -> None:
        body = {"key": key, "name": name, "database": self.env.cr.dbname, "request": request}
        self._call("POST", "/runs", json=body)

    def state(self, key: str) -> str | None:
        """The run's state, or None if the sidecar does not know the run."""
        response = self._call("GET", f"/runs/{key}", missing_ok=True)
        return self._json(response).get("state") if response.ok else None

    def best_so_far(self, key: str) -> dict[str, Any] | None:
        """The totals of the run's best result."""
        return self._json(self._call("GET", f"/runs/{key}", timeout=SHORT_TIMEOUTS)).get("best")

    def cancel(self, key: str) -> None:
        self._call("DELETE", f"/runs/{key}", missing_ok=True)

    def _call(
        self, method: str, path: str, missing_ok: bool = False, **options: Any
    ) -> requests.Response:
        env = self.env
        if not (self.url and self.token):
            raise SidecarRefused(env._("The solver's address and token are not set in Settings."))
        if not (self.token.isascii() and self.token.isprintable()):
            raise SidecarRefused(env._("The solver's token may hold only plain ASCII characters."))
        try:
            response = self._send(method, path, **options)
        except UNREACHABLE as error:
            raise SidecarUnavailable(
                env._("The solver at %s does not answer.", self.url)
            ) from error
        except requests.exceptions.InvalidJSONError as error:
            raise SidecarRefused(
                env._("The run's data hold a number that is not finite.")
            ) from error
        except (requests.RequestException, ValueError) as error:
            raise SidecarRefused(
                env._("%s is not an address such as http://127.0.0.1:8070.", self.url)
            ) from error
        if response.status_code >= 300 and not (missing_ok and response.status_code == 404):
            raise self._error(response)
        return response

    def _send(self, method: str, path: str, **options: Any) -> requests.Response:
        with requests.Session() as session:
            session.trust_env = False  # A proxy would see the token, and .netrc would replace it.
            return session.request(
                method,
                self.url + path,
                headers={"Authorization": f"Bearer {self.token}"},
                allow_redirects=False,
                verify=os.environ.get("REQUESTS_CA_BUNDLE") or True,
                **{"timeout": TIMEOUTS, **options},
            )

    def _error(self, response: requests.Response) -> SidecarError:
        env, status = self.env, response.status_code
        if status == 401:
            return SidecarRefused(env._("The solver refuses the token in Settings."))
        if status == 429:
            return SidecarUnavailable(env._("The solver is busy with other runs."))
        if status == 503:
            return SidecarUnavailable(
                env._("The solver is not ready. Test the connection in Settings.")
            )
        if status >= 500:
            return SidecarUnavailable(env._("The solver answers with error %s.", status))
        detail = self._json(response).get("detail", status)
        return SidecarRefused(env._("The solver refuses the request: %s", detail))

    def _json(self, response: requests.Response) -> dict[str, Any]:
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if not isinstance(answer, dict):
            raise SidecarRefused(self.env._("What answers at %s is not the solver.", self.url))
        return answer
