"""Context keys that only the addon's own code can set.

An RPC caller chooses its context freely, so a key that skips a check or steers a reservation
must not be a value that JSON or XML can carry. These are recognised by identity.
"""

from typing import Any

from odoo.api import Environment
from odoo.models import BaseModel


class _Sentinel(str):
    """A string, so that a context holding it can still be sent to the browser."""

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


_SENTINEL = _Sentinel("internal")


def flagged(records: BaseModel, flag: str, value: Any = True) -> BaseModel:
    return records.with_context(**{f"perish_{flag}": (_SENTINEL, value)})


def flag_value(env: Environment, flag: str) -> Any:
    """What `flagged` was given, or None."""
    match env.context.get(f"perish_{flag}"):
        case (sentinel, value) if sentinel is _SENTINEL:
            return value
    return None


def is_flagged(env: Environment, flag: str) -> bool:
    return flag_value(env, flag) is not None
