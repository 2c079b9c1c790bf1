import pytest
from targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_the_fuzzer_starts_from_inputs_that_load(name):
    parse, seeds = TARGETS[name]
    assert seeds()
    for seed in seeds():
        parse(seed)
