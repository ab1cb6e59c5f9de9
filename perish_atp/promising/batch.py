"""Reads once for many products what order entry reads for one line at a time."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from odoo.models import BaseModel

from .context_flags import flag_value, flagged

Loaded = TypeVar("Loaded")


class Batch:
    """Only for code that writes nothing: what is loaded is never read again."""

    def __init__(self, products: BaseModel) -> None:
        self.product_ids = frozenset(products.ids)
        self.loaded: dict[Hashable, Any] = {}


def batched(records: BaseModel, products: BaseModel) -> BaseModel:
    return flagged(records, "batch", Batch(products))


def load_once(products: BaseModel, key: Hashable, load: Callable[[BaseModel], Loaded]) -> Loaded:
    """`load(products)`, or within a batch `load` of all its products, once for each key."""
    batch = flag_value(products.env, "batch")
    if not (batch and batch.product_ids.issuperset(products.ids)):
        return load(products)
    if key not in batch.loaded:
        batch.loaded[key] = load(products.browse(batch.product_ids))
    loaded: Loaded = batch.loaded[key]
    return loaded
