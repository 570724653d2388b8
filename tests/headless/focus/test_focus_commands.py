"""`set_focus` and `remove_focus` by each route, and what says that a run had a focus."""

import dataclasses

import numpy as np
import pytest
from support.buildings import tower_data
from support.network import served
from support.scene_data import box
from support.small_scenes import advance

from jostle.cli.ctl_words import read_words
from jostle.cli.info_report import checkpoint_facts, checkpoint_text, recording_facts, recording_text
from jostle.cli.run_report import summary_text
from jostle.headless import Simulation
from jostle.headless.core.state import without_caches
from jostle.headless.engine.checkpoint import CheckpointError
from jostle.headless.focus import distant_crowd
from jostle.headless.focus.foci import MOST_FOCI
from jostle.headless.server.permissions import Forbidden, check_role
from jostle.headless.server.verify import verify
from jostle.headless.studies.exports import open_export
from jostle.headless.studies.reports.observing import observe_run
from jostle.protocol import CommandError, Recorder, SetFocus, open_recording
from jostle.protocol.roles import Role
from jostle.protocol.world import FOCUS_NOTE
from jostle.scenes import SceneError, scene_from_dict

EVENT = {"at": 0, "command": "set_focus", "name": "player", "position": [5, 5], "radius": 10}


def street_data(**keys):
    return {
        "floor": {"walkable": box(0, 0, 300, 10)},
        "goals": {"end": {"area": box(299, 0, 300, 10)}},
        "groups": [{"count": 60, "area": box(1, 1, 280, 9), "route": ["end"]}],
        "duration": 2,
    } | keys


def street(**keys):
    return Simulation(scene_from_dict(street_data(**keys)), threads=1)


def test_an_event_a_method_and_a_verb_do_the_same():
    by_method, by_verb = street(), street()
    by_method.set_focus("player", [5, 5], 10)
    by_verb.apply(read_words(["set_focus", "player", "5,5", "10"])[1])
    assert len({advance(sim, 1).digest() for sim in (street(events=[EVENT]), by_method, by_verb)}) == 1
    assert by_method.coarse.any()


def test_a_focus_that_is_removed_before_a_step_leaves_no_trace():
    sim = street()
    sim.set_focus("player", [5, 5], 10)
    sim.remove_focus("player")
    assert advance(sim, 1).digest() == advance(street(), 1).digest()
    assert "focus" not in sim.summary() and "step the distant" not in sim.stage_times


def test_each_of_several_foci_counts_and_a_reset_ends_them():
    sim = street()
    sim.set_focus("west", [0, 5], 60)
    sim.set_focus("east", [300, 5], 60)
    away = np.abs(advance(sim, 1).positions[:, 0] - 150) < 91
    assert sim.coarse[away].any() and not sim.coarse[~away].any()
    sim.reset()
    assert not advance(sim, 1).coarse.any() and not sim.world().had_focus


@pytest.mark.parametrize(
    ("place", "floors_in_full"),
    [
        ({"position": [12, 8]}, [0, 1, 2, 3, 4]),
        ({"position": [12, 8, 40]}, []),
        ({"position": [12, 8], "floor": "ground"}, [0]),
    ],
)
def test_with_a_height_or_a_floor_a_focus_is_a_ball(monkeypatch, place, floors_in_full):
    monkeypatch.setattr(distant_crowd, "LEAST_PROBES", 0)
    data = tower_data(5, 5)
    floors = [name for name in data["floors"] if "landing" not in name]
    data["groups"] = [{"positions": [[12, 8], [21, 14]], "floor": floor} for floor in floors]
    sim = Simulation(scene_from_dict(data), threads=1)
    sim.set_focus("player", radius=3, **place)
    assert np.flatnonzero(~advance(sim, 0.2).coarse[::2]).tolist() == floors_in_full


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"radius": 0}, "'radius'"),
        ({"radius": float("nan")}, "'radius'"),
        ({"position": [1]}, "'position'"),
        ({"position": [1, float("inf")]}, "'position'"),
        ({"name": ""}, "'name'"),
        ({"floor": "attic"}, "no floor 'attic'"),
    ],
)
def test_bad_arguments_are_refused_and_change_nothing(arguments, words):
    sim = street()
    with pytest.raises(CommandError, match=words):
        sim.set_focus(**{"name": "player", "position": [5, 5], "radius": 10} | arguments)
    assert sim.digest() == street().digest()


def test_an_unknown_name_and_too_many_foci_are_refused():
    sim = street()
    with pytest.raises(CommandError, match="no focus 'player'. None is set"):
        sim.remove_focus("player")
    for number in range(MOST_FOCI):
        sim.set_focus(f"player {number}", [1e9, -1e9], 1e6)
    sim.set_focus("player 0", [5, 5], 10)
    with pytest.raises(CommandError, match="which is the limit"):
        sim.set_focus("one more", [5, 5], 10)
    with pytest.raises(CommandError, match="Did you mean"):
        sim.remove_focus("playr 0")
    assert advance(sim, 0.2).coarse.any()


def test_a_model_that_cannot_have_a_focus_says_so():
    with pytest.raises(CommandError, match="'cellular' cannot have a focus"):
        street(model="cellular").set_focus("player", [5, 5], 10)
    with pytest.raises(SceneError, match="'cellular' cannot have a focus"):
        street(model="cellular", events=[EVENT])


def test_it_takes_a_controller():
    with pytest.raises(Forbidden):
        check_role(Role.PLAYER, SetFocus("player", [5, 5], 10), keep=False)


def test_a_client_sets_one_and_is_told_of_it():
    with served(street()) as (_, client):
        client.set_focus("player", [5, 5], 10)
        client.advance(3)
        focus = client.counts()["focus"]
    assert focus["foci"] == {"player": {"position": [5, 5], "radius": 10}} and focus["coarse"] > 0


def test_a_recording_verifies_and_says_that_it_had_a_focus(tmp_path):
    sim, path = street(), tmp_path / "run.mcap"
    with Recorder(path, sim) as recorder:
        for tick in range(20):
            if tick in (3, 9):
                sim.set_focus("player", [10 * tick, 5], 10)
            if tick == 16:
                sim.remove_focus("player")
            recorder.step()
    verdict = verify(open_recording(path), street())
    assert verdict.difference is None and verdict.commands == 3
    assert FOCUS_NOTE in recording_text(recording_facts(path, with_log=False))


def test_figures_say_that_there_was_a_focus_even_once_it_is_gone(tmp_path, caplog):
    events = [EVENT, {"at": 1, "command": "remove_focus", "name": "player"}]
    sim = street(events=events)
    with open_export(tmp_path / "run.csv", sim.world()) as export:
        export.write(advance(sim, 2).frame(), sim.roster(), sim.world())
    assert FOCUS_NOTE in caplog.text
    assert sim.summary()["focus"] == {"seconds": 1, "coarse": 0, "foci": {}}
    assert "focus   for 1 s" in summary_text(sim.summary() | {"real_time": 1}, [])
    sim.save(tmp_path / "end.jostle")
    assert FOCUS_NOTE in checkpoint_text(checkpoint_facts(tmp_path / "end.jostle"))
    run = observe_run(street_data(events=events), 1)[0]
    assert FOCUS_NOTE in run.warnings and FOCUS_NOTE in run.figures["warnings"]


def test_a_checkpoint_keeps_its_foci_without_its_caches_and_refuses_impossible_ones():
    saved = advance(street(events=[EVENT]), 0.7).checkpoint()
    later = Simulation.from_checkpoint(dataclasses.replace(saved, state=without_caches(saved.state)))
    assert advance(later, 0.1).coarse.any()
    saved.state["foci"]["named"][0][1][3] = -1
    with pytest.raises(CheckpointError, match="foci"):
        Simulation.from_checkpoint(saved)
