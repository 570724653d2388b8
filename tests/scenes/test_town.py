import pytest

from jostle.scenes import SceneError, scene_from_dict


def town(overrides=None, **keys):
    return scene_from_dict({"town": {"people": 40, "shops": 5}, **keys}, {"events": [], **(overrides or {})})


@pytest.mark.parametrize("shops", [1, 4, 5, 33])
def test_a_town_has_its_shops_and_people_on_one_floor(shops):
    scene = town({"town.shops": shops, "town.people": 43})
    assert sum(name.startswith("shop-") for name in scene.goals) == shops
    assert sum(group.count or 0 for group in scene.groups) == 43
    assert scene.floor.walkable.geom_type == "Polygon"


def test_its_seed_alone_draws_the_plan():
    plans = [town(changes).floor.walkable.wkb for changes in ({}, {"seed": 9}, {"town.seed": 9})]
    assert plans[0] == plans[1] != plans[2]


def test_a_scenes_own_keys_and_overrides_join_those_that_are_drawn():
    own = {"goals": {"corner": {"point": [3, 3]}}, "groups": [{"name": "own", "positions": [[5, 5]]}]}
    scene = town({"groups.residents.speed": 0.9}, **own)
    assert {"corner", "shop-1"} <= set(scene.goals)
    assert (scene.groups[0].speed, scene.groups[-1].name) == (0.9, "own")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"town.shops": 10**6}, r"town\.shops.*4,?000"),
        ({"town.shop": 3}, "unknown key.*shops"),
        ({"town": 3}, "expected a table"),
    ],
)
def test_a_faulty_town_is_refused(changes, cause):
    with pytest.raises(SceneError, match=cause):
        town(changes)


def test_a_town_takes_no_other_floor():
    with pytest.raises(SceneError, match="draws its own floor"):
        town(floor={"walkable": [[0, 0], [1, 0], [1, 1]]})
