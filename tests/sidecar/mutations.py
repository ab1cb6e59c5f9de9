"""Mutates the examples at random, as bytes or as documents."""

import json
from functools import cache

from solver_sidecar.registry import MODELS

from .support import example

NUMBERS = [0, -0.0, 1, -1, 2, 0.5, 1e-7, 5e-324, 1000, 10**6, -(10**6), 1e9, 1e12, 1e308, 10**400]
NUMBERS += [2**31, 2**63, float("nan"), float("inf")]
TEXTS = ["", " ", "x" * 5000, "\ud800", "\0", "\x1b[2J", "\x9b", "a\nb", "\u202e", "{x}", "%s", "İ"]
ODD_VALUES = [*NUMBERS, *TEXTS, None, True, [], {}, [[]], [None], [{}], {"": {}}, {"\udfff": 1}]
FRAGMENTS = [b"\0", b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf", b"\xed\xa0\x80", b"\x1b", b"\xe9"]
FRAGMENTS += [b"\\ud800", b"\\u0000", b"\\u001b", b"NaN", b"-", b"e999", b"9" * 5000, b"```\n"]
FRAGMENTS += [b"[" * 2000, b'"id": 1,', *(bytes([sign]) for sign in b'[]{}",:;\\\n/')]
ENCODINGS = ["utf-8"] * 6 + ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]


def mutated_bytes(model, rng):
    data = bytearray(MODELS[model].example.decode().encode(rng.choice(ENCODINGS)))
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(data))
        end = start + rng.choice([0, 0, 1, 1, 8, 10_000])
        data[start:end] = rng.choice([b"", rng.randbytes(1), data[:40], *FRAGMENTS])
    return bytes(data)


def mutated_document(model, rng):
    document = example(model)
    for _ in range(rng.randint(1, 3)):
        mutate(document, rng, field_names(model))
    return document


def mutate(document, rng, names):
    """Drop, rename, add or replace one value."""
    if not (spots := list(places(document))):
        return
    holder, step = rng.choice(spots)
    donor, key = rng.choice(spots)
    value = json.loads(json.dumps(rng.choice([donor[key], rng.choice(ODD_VALUES)])))
    change = rng.randrange(5)
    if change == 0:
        del holder[step]
    elif change == 1 and isinstance(holder, dict):
        holder[rng.choice([step.upper(), *TEXTS])] = holder.pop(step)
    elif change == 2 and isinstance(holder, dict):
        holder[rng.choice(names)] = value
    elif change == 2:
        holder.append(json.loads(json.dumps(holder[step])))
    else:
        holder[step] = value


def places(node):
    for step, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, step
        if isinstance(child, dict | list):
            yield from places(child)


@cache
def field_names(model):
    schema = MODELS[model].request.json_schema()
    records = [schema, *schema["$defs"].values()]
    return sorted({name for record in records for name in record.get("properties", ())})
