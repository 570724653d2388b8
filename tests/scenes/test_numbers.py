"""Numbers that a scene names."""

import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.scene_data import room

from jostle.scenes import SceneError, builtin_scenes, load_scene, scene_from_dict
from jostle.scenes.toml_text import scene_toml, toml_value


def test_a_number_reaches_shapes_and_is_set_like_any_key():
    assert load_scene("door").lines["exit"].points.tolist() == [[0.5, -0.5], [0.5, 0.5]]
    narrow = load_scene("door", {"numbers.width": 0.6})
    assert narrow.lines["exit"].points.tolist() == [[0.5, -0.3], [0.5, 0.3]]
    assert narrow.floor.walkable.area == pytest.approx(load_scene("door").floor.walkable.area - 0.4)
    assert "numbers" not in narrow.to_dict()


def test_numbers_build_on_each_other_and_serve_in_wkt_and_as_counts():
    scene = room(
        {
            "numbers": {"side": 30, "density": 0.1, "area": "${side * max(10, sqrt(4))}"},
            "floor.walkable": "POLYGON ((0 0, ${side} 0, ${ side } 10, 0 10, 0 0))",
            "groups.0.count": "${area * density}",
            "name": "${side}",
        }
    )
    assert (scene.floor.walkable.bounds[2], scene.groups[0].count, scene.name) == (30, 30, "${side}")


def test_with_no_numbers_such_text_stays_text():
    assert room({"look.title": "${x}"}).look == {"title": "${x}"}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"numbers.widht": 2}, "numbers.widht: nothing in the scene uses.*width"),
        ({"numbers.width": "wide"}, "numbers.width: expected a number"),
        ({"numbers.width": "${width}"}, "no number above this is called 'width'"),
        ({"numbers.a-b": 1}, "letters, digits and _"),
        ({"numbers": 3}, "numbers: expected a table"),
        ({"duration": "${1 / (width - 1)}"}, "duration: .* has no value"),
        ({"duration": "${1e308 * 10}"}, "has no value"),
        ({"duration": "${9 ** 9 ** 9}"}, "cannot be worked out"),
        ({"duration": "${open('f')}"}, "cannot be worked out"),
        ({"duration": "${min()}"}, "cannot be worked out"),
        ({"duration": "${" + "-" * 5000 + "1}"}, "over 200 characters"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(SceneError, match=cause):
        load_scene("door", changes)


@pytest.mark.parametrize("name", ["door", "station", "office-tower"])
def test_a_scene_written_as_toml_is_the_same_scene(name):
    data = load_scene(builtin_scenes()[name], {"duration": float("inf")}).to_dict()
    assert scene_from_dict(tomllib.loads(scene_toml(data))).to_dict() == data


PLAIN = st.recursive(
    st.text() | st.booleans() | st.integers(-(2**63), 2**63 - 1) | st.floats(allow_nan=False),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(PLAIN)
def test_any_plain_value_comes_back_from_toml(value):
    assert tomllib.loads(f"value = {toml_value(value)}") == {"value": value}
