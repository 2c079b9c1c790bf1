"""Fuzz every parser under a memory cap: python tests/fuzz/fuzz.py FOLDER [LIBFUZZER OPTIONS]

An input's first byte picks the parser. Inputs that reach new code, or fail, are kept in FOLDER.
"""

import contextlib
import json
import random
import resource
import sys
from pathlib import Path

import atheris

MEMORY_BYTES = 2 << 30
MOST_PIXELS = 4_000_000  # or the time would go on huge blank pictures
NUMBERS = 0, -1, 0.5, 1e-300, 16_385, 1e9, 1e308, 10**400, float("nan"), float("inf")
ODD_VALUES = *NUMBERS, None, True, "", "1/0", "\0", "\ud800", [], [[]], {}

with atheris.instrument_imports(include=["psolisa"]):
    from targets import TARGETS

    from psolisa import PsolisaError, limits

PARSERS = [parse for parse, _ in TARGETS.values()]


def try_input(data):
    with contextlib.suppress(PsolisaError):
        PARSERS[int.from_bytes(data[:1]) % len(PARSERS)](data[1:])


def places_in(document):
    """Every (list or dict, key) inside it."""
    if isinstance(document, dict | list):
        for key in list(document) if isinstance(document, dict) else range(len(document)):
            yield document, key
            yield from places_in(document[key])


def mutate(data, most, seed):
    """Changing bytes seldom leaves valid JSON, so most changes to that swap or remove a value."""
    chance = random.Random(seed)
    with contextlib.suppress(ValueError, IndexError, RecursionError):
        if chance.random() < 0.7:
            places = list(places_in(document := json.loads(data[1:])))
            (parent, key), (other, other_key) = chance.choice(places), chance.choice(places)
            odd = chance.choice([*ODD_VALUES, other[other_key]])
            if chance.random() < 0.1:
                del parent[key]
            else:
                parent[key] = odd
            return (data[:1] + json.dumps(document).encode())[:most]
    return atheris.Mutate(data, most)


def main():
    program, folder, *options = sys.argv
    corpus = Path(folder, "corpus")
    corpus.mkdir(parents=True, exist_ok=True)
    with atheris.instrument_imports(include=["psolisa"]):  # some are imported at their first use
        for index, (name, (parse, seeds)) in enumerate(TARGETS.items()):
            for number, seed in enumerate(seeds()):
                parse(seed)
                (corpus / f"{name}-{number}").write_bytes(bytes([index]) + seed)
    limits.MAX_INPUT_PIXELS = MOST_PIXELS
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    options = [f"-artifact_prefix={folder}/", "-timeout=60", "-print_final_stats=1", *options]
    atheris.Setup([program, *options, str(corpus)], try_input, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
