"""Reads field names and keywords in any letter case. Ids are never touched.

`Shelf Life`, `shelfLife` and `SHELF_LIFE` all mean `shelf_life`.
"""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from solver_sidecar.errors import BadField, show_value

LONGEST_WORD = 100
GAPS = re.compile(r"[\s_-]")


def folded(word: object) -> str:
    """The word without case, spaces, hyphens or underscores."""
    if not isinstance(word, str) or len(word) > LONGEST_WORD:
        return ""
    return GAPS.sub("", unicodedata.normalize("NFKC", word)).casefold()


def lookalike(id_: str, known: Iterable[str]) -> str | None:
    """An id that differs only in case, in spaces, or in how its accents are stored."""
    wanted = folded(id_)
    return next((other for other in known if folded(other) == wanted), None) if wanted else None


def field_named(name: str, document: dict[str, Any]) -> Any:
    """A field's value, for choosing the kind of record before it is read."""
    return next((value for key, value in document.items() if folded(key) == folded(name)), None)


class Vocabulary:
    """The field names of a kind of record, and the keywords that its fields allow."""

    def __init__(self, kind: type[BaseModel]) -> None:
        self._fields = frozenset(kind.model_fields)
        self._names = _by_folded(kind.model_fields)
        self._keywords = {
            name: _by_folded(keywords)
            for name, field in kind.model_fields.items()
            if (keywords := _keywords(field.annotation))
        }

    def normalise(self, document: dict[str, Any]) -> dict[str, Any]:
        if not self._keywords and self._fields.issuperset(document):
            return document
        fields = {}
        for key, value in document.items():
            name = self._names.get(folded(key))
            if name is None:
                raise BadField(f"unknown field (got {show_value(value)}){self._guess(key)}", key)
            if name in fields:
                problem = f"{name} is given twice, in two spellings (got {show_value(value)})"
                raise BadField(f"{problem}; keep one", key)
            fields[name] = _keyword(value, self._keywords.get(name))
        return fields

    def _guess(self, key: str) -> str:
        close = get_close_matches(folded(key), self._names, n=1, cutoff=0.8)
        return f"; did you mean {self._names[close[0]]}?" if close else ""


vocabulary = cache(Vocabulary)


def _by_folded(words: Iterable[str]) -> dict[str, str]:
    return {folded(word): word for word in words}


def _keywords(annotation: object) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [word for part in get_args(annotation) for word in _keywords(part)]


def _keyword(value: object, keywords: dict[str, str] | None) -> object:
    """A value that is not a keyword stays as it is, so that the error can quote it."""
    if keywords is None:
        return value
    if isinstance(value, list):
        return [keywords.get(folded(item), item) for item in value]
    return keywords.get(folded(value), value)
