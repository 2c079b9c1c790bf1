import pytest

from psolisa.options.presets import PRESETS
from psolisa.options.settings import Settings


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_only_its_options(name):
    assert Settings(preset=name) == Settings(**PRESETS[name])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"preset": "soft", "alpha_limit": 0.3}, {"alpha_limit": 0.3}),
        ({"preset": "soft", "opaque": True}, {"alpha_limit": None}),
        ({"preset": "soft", "shape": "low-poly"}, {"alpha_limit": None}),
        ({"preset": "bold", "alpha_limit": 0.3}, {"opaque": None, "min_angle": 20}),
        ({"preset": "bold", "opaque": False}, {"opaque": False}),
        ({"preset": "pen", "shape": "circle"}, {"stroke_width": None, "palette": ("#000000",)}),
        ({"preset": "dots", "min_size": 500}, {"max_size": None}),
        ({"preset": "pen", "output_size": "A4"}, {"stroke_width": 6.9}),
    ],
)
def test_other_options_override_it(options, expected):
    assert expected.items() <= vars(Settings(**options)).items()
