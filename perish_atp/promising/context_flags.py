"""Context keys that only the addon's own code can set.

An RPC caller chooses its context freely, so a key that skips a check or steers a reservation
must not be a value that JSON or XML can carry. These are recognised by identity.

storing           The addon writes an order line itself, so no check and no allocation follows.
skip_allocation   Lines are being split or added, and the caller allocates them afterwards.
allocated_later   The same for a line that the customer has cut, so a lost sale is recorded.
allocated         The caller has checked these moves' claims, so they need no revalidation.
unserved          Lines with no goods are confirmed with an alert, and not refused.
catalog           A quantity written on a split line is the total of its parts.
by_part           It is that one part's quantity, even in a combo or the Catalog.
cancelling        The order is being cancelled, so its deliveries record no lost sale.
saving_shares     An order's shares are being saved, and their total is checked at the end.
allowance, goods  What a move may reserve, and the domain of the quants being gathered for it.
any_goods         Goods that have already left may be taken from any lot.
batch             See `batch`.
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
