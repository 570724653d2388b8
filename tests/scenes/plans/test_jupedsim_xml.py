import pytest
import shapely
from support.scene_data import refusal

from jostle.scenes import load_scene, scene_from_dict


def line(tag, points, attributes=""):
    vertices = "".join(f'<vertex px="{x}" py="{y}"/>' for x, y in points)
    return f"<{tag} {attributes}>{vertices}</{tag}>\n"


def subroom(number, walls, attributes='class="subroom"', more=""):
    polygons = "".join(line("polygon", wall) for wall in walls)
    return f'<subroom id="{number}" {attributes}>{polygons}{more}</subroom>\n'


def transition(points, one, other=(-1, -1)):
    sides = 'room1_id="{}" subroom1_id="{}" room2_id="{}" subroom2_id="{}"'.format(*one, *other)
    return line("transition", points, f'id="7" {sides}')


def geometry(flight="stair", top=((16, 1), (16, 3))):
    """Two rooms with a door 1 m wide, a flight up to a gallery, and an exit at either end."""
    pillar = f"<obstacle>{line('polygon', [(7, 1), (8, 1), (8, 2), (7, 2), (7, 1)])}</obstacle>"
    sloped = f'class="{flight}" caption="main" A_x="0.5" C_z="-5"'
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<geometry version="0.8" unit="m"><rooms>
<room id="0" caption="Hall">
{subroom(0, [[(5, 2), (5, 0), (0, 0), (0, 1)], [(0, 2), (0, 4), (5, 4), (5, 3)]])}
{subroom(1, [[(5, 2), (5, 0), (10, 0), (10, 1)], [(10, 3), (10, 4), (5, 4), (5, 3)]], more=pillar)}
<crossings>{line("crossing", [(5, 2), (5, 3)], 'id="0" subroom1_id="0" subroom2_id="1"')}</crossings>
</room>
<room id="1" caption="1. Étage">
{subroom(0, [[(10, 1), (16, 1), top[0]], [(10, 3), (16, 3), top[1]]], sloped)}
{subroom(1, [[top[0], (16, 0), (20, 0), (20, 1)], [top[1], (16, 4), (20, 4), (20, 3)]], 'C_z="3"')}
<crossings>{line("crossing", top, 'id="1" subroom1_id="0" subroom2_id="1"')}</crossings>
</room></rooms>
<transitions>
{transition([(10, 1), (10, 3)], (0, 1), (1, 0))}{transition([(0, 1), (0, 2)], (0, 0))}
{transition([(20, 1), (20, 3)], (1, 1))}
</transitions></geometry>"""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "geo.xml").write_bytes(text.encode(encoding))
        return str(tmp_path / "geo.xml")

    return save


def test_subrooms_become_floors_with_their_walls_and_a_stair_a_link(saved):
    scene = load_scene(saved(geometry()))
    assert {name: floor.elevation for name, floor in scene.floors.items()} == {"1_Étage": 3}
    assert scene.floor.walkable.intersection(shapely.LineString([(5, 0), (5, 4)])).length == pytest.approx(1)
    assert scene.floor.walkable.area == pytest.approx(39, abs=0.2)
    link = scene.links["main"]
    assert (link.kind, link.rise, link.run, link.stops[0].width) == ("stairs", 3, 6, 2)
    assert [(goal.floor, goal.area.bounds) for goal in scene.goals.values()] == [
        (None, (0, 1, 0.5, 2)),
        ("1_Étage", (19.5, 1, 20, 3)),
    ]
    assert [(group.count, group.route[0].goals) for group in scene.groups] == [(38, ("exit1", "exit2"))]
    assert scene_from_dict(scene.to_dict()).to_dict() == scene.to_dict()


@pytest.mark.parametrize(
    ("flight", "kind", "direction"),
    [
        ("escalator_down", "escalator", "down"),
        ("Escalator", "escalator", "up"),
        ("idle_escalator", "stairs", "both"),
        ("corridor", "ramp", "both"),
    ],
)
def test_kinds_of_flight(saved, flight, kind, direction):
    link = load_scene(saved(geometry(flight))).links["main"]
    assert (link.kind, link.direction) == (kind, direction)


def test_a_flight_that_is_no_plain_strip_is_a_sloping_floor(saved):
    scene = load_scene(saved(geometry(top=((16, 1.5), (16, 2.5)))))
    assert [link.kind for link in scene.links.values()] == ["opening"] * 2
    slope = next(floor for floor in scene.floors.values() if floor.heights)
    assert slope.height_at(shapely.get_coordinates(shapely.Point(13.5, 2))) == pytest.approx(1.75)


def test_a_scene_adds_to_the_geometry_and_changes_it(saved):
    scene = scene_from_dict(
        {
            "floor": {"walkable": saved(geometry()), "obstacles": [[1, 3], [2, 3], [2, 4], [1, 4]]},
            "links": {"main": {"kind": "escalator"}},
            "goals": {"cafe": {"point": [18, 2, 3]}, "exit1": {"wait": 2}},
            "groups": [{"positions": [[3, 1]], "route": ["cafe", "exit1"]}],
        }
    )
    assert scene.links["main"].kind == "escalator" and scene.goals["exit1"].wait == (2, 2)
    assert scene.goals["cafe"].floor == "1_Étage" and scene.floor.walkable.area == pytest.approx(38, abs=0.2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_any_encoding_and_transitions_in_a_file_of_their_own(saved, tmp_path, encoding):
    expected = load_scene(saved(geometry())).to_dict()
    building, transitions = geometry().split("<transitions>")
    (tmp_path / "doors.xml").write_text(f"<JPScore><transitions>{transitions}".replace("geometry", "JPScore"))
    text = (
        building.replace("UTF-8", encoding) + "<transitions><file>doors.xml</file></transitions></geometry>"
    )
    assert load_scene(saved(text.replace("\n", "\r\n"), encoding)).to_dict() == expected


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("</rooms>", "", "not valid XML: mismatched tag: line"),
        ('px="8" py="1"', 'px="8"', "in subroom 1 of room 0, py is missing"),
        ('C_z="3"', 'C_z="high"', "c_z is 'high'"),
        (' room2_id="1"', ' room2_id="9"', "transition 7 leads to subroom 0 of room 9"),
        (
            '<vertex px="0" py="0"/><vertex px="0" py="1"/>',
            "",
            "subroom 0 of room 0 do not close: they end at",
        ),
        ("<geometry", '<!DOCTYPE g [<!ENTITY a "b">]><geometry', "XML entities"),
        ("geometry", "JuPedSim", "not a geometry of JuPedSim"),
    ],
)
def test_faults_are_named_once(saved, old, new, words):
    message = refusal(load_scene, saved(geometry().replace(old, new)))
    assert words in message and message.count("geo.xml") == 1


@pytest.mark.parametrize(
    ("name", "links", "exits", "lowest", "highest"),
    [
        ("osloer_strasse", 33, 11, 0, 12.48),
        ("rimea_8", 4, 1, 0, 8),
        ("rimea_13", 1, 1, 0, 3),
        ("rimea_14", 2, 1, -5, 0),
    ],
)
def test_real_geometries(shared_data, name, links, exits, lowest, highest):
    scene = load_scene(shared_data / "levels" / f"{name}.xml")
    elevations = [floor.elevation for floor in (scene.floor, *scene.floors.values())]
    assert (len(scene.links), len(scene.goals)) == (links, exits)
    assert (min(elevations), max(elevations)) == pytest.approx((lowest, highest), abs=0.01)
