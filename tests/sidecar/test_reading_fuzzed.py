"""Whatever the reader is given, it answers with a request or with a message fit to show."""

import json
import random
from collections import Counter

import pytest

from solver_sidecar.errors import BadInput
from solver_sidecar.reading import read_request
from solver_sidecar.registry import MODELS

from .mutations import mutated_bytes, mutated_document

TRIALS = 1000
LONGEST_MESSAGE = 1500


def mutated_structure(model, rng):
    return json.dumps(mutated_document(model, rng)).encode()


@pytest.mark.parametrize("mutated", [mutated_bytes, mutated_structure])
@pytest.mark.parametrize("model", MODELS)
def test_the_outcome_is_a_request_or_bad_input(model, mutated):
    outcomes = Counter()
    for seed in range(TRIALS):
        try:
            request = read_request(mutated(model, random.Random(seed)))
        except BadInput as error:
            assert str(error).isprintable(), seed
            assert len(str(error)) < LONGEST_MESSAGE, seed
            outcomes["refused"] += 1
        else:
            json.dumps(request.model_dump(), allow_nan=False, ensure_ascii=False).encode()
            outcomes["read"] += 1
    assert outcomes.keys() == {"refused", "read"}
