import pytest
from pictures import landscape

import psolisa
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


@pytest.mark.parametrize("size", [{"output_size": 2048}, {"output_size": "A5", "dpi": 200}])
def test_a_look_suits_the_size_of_a_resumed_scene(size):
    quick = {"triangles": 4, "effort": "fast", "size": 96}
    scene = psolisa.approximate(landscape(), **quick, **size).scene
    resumed, fresh = (
        psolisa.approximate(landscape(), preset="dots", **quick, **more).scene.settings
        for more in ({"resume": scene}, size)
    )
    assert resumed["max_size"] == fresh["max_size"] > 100


@pytest.mark.parametrize(
    ("shape", "look"), [("low-poly", "soft"), ("low-poly", "dots"), ("triangle", "low-poly")]
)
def test_a_look_that_a_resumed_scene_cannot_have_is_what_is_blamed(shape, look):
    scene = psolisa.approximate(landscape(), 4, shape=shape, effort="fast", size=48).scene
    with pytest.raises(psolisa.PsolisaError, match=r"low-poly.*Leave out --preset"):
        psolisa.approximate(landscape(), resume=scene, preset=look)


def test_a_refusal_names_the_look_that_set_the_option():
    with pytest.raises(psolisa.PsolisaError, match="The look dots sets max-size"):
        psolisa.approximate(landscape(), 50, shape="low-poly", preset="dots")
