"""Fuzz every parser under a memory cap: python tests/fuzz/fuzz.py FOLDER [LIBFUZZER OPTIONS]

An input's first byte picks the parser. Inputs that reach new code, or fail, are kept in FOLDER.
"""

import contextlib
import resource
import sys
from pathlib import Path

import atheris

MEMORY_BYTES = 2 << 30
MOST_PIXELS = 4_000_000  # or the time would go on huge blank pictures

with atheris.instrument_imports(include=["psolisa"]):
    from targets import TARGETS

    from psolisa import PsolisaError, limits

PARSERS = [parse for parse, _ in TARGETS.values()]


def try_input(data):
    with contextlib.suppress(PsolisaError):
        PARSERS[int.from_bytes(data[:1]) % len(PARSERS)](data[1:])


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
    atheris.Setup([program, *options, str(corpus)], try_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
