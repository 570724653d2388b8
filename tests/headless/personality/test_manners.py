import numpy as np
import pytest

from jostle.headless import Simulation
from jostle.headless.core.columns import Preferences
from jostle.headless.personality.manners import MANNERS, manners_of
from jostle.headless.personality.profile import profile_of, profile_text
from jostle.headless.studies.jobs import WorkerOptions
from jostle.headless.studies.validation import runner
from jostle.headless.studies.validation.experiments import select
from jostle.scenes import load_scene


def test_a_mild_trait_gives_no_manner_and_a_stronger_one_never_less():
    assert not manners_of([[level] * 5 for level in range(-10, 11)]).any()
    manners = manners_of([[level] * 5 for level in range(-100, 101)])
    assert (np.diff(manners, axis=0) >= 0).all()
    assert manners[[20, 180]].tolist() == [[0, -1, -1, 0], [1, 1, 1, 1]]


@pytest.mark.parametrize(
    "personality", ["tense", {"preferences": {"preferred_speed": 2, "max_neighbours": 40}}]
)
def test_only_given_traits_bring_manners(personality):
    def manners():
        return [getattr(sim._run.people[Preferences], name)[0] for name in MANNERS]

    with Simulation(load_scene("rimea-1", {"groups.0.personality": {"neuroticism": 80}}), threads=1) as sim:
        assert manners() == [0, 0, 0, 1]
        sim.step()
        assert sim.inspect(sim.ids[0])["manners"]["wariness"] == 1
        sim.set_personality(sim.ids, personality)
        assert manners() == [0, 0, 0, 0]


def test_a_profile_shows_the_manners():
    scene = load_scene("rimea-1", {"groups.0.personality": {"agreeableness": -80}})
    assert "courtesy -1.00" in " ".join(
        profile_text(profile_of(scene.groups[0].personality), traits_given=True).split()
    )


@pytest.mark.slow
def test_every_trait_shows_in_the_open():
    (trial,) = runner.plan(select(["traits-open"]), seeds=3)
    runner.carry_out([trial], WorkerOptions(workers=1))
    assert len(trial.claims) == 7 and [claim for claim in trial.claims if not claim.holds] == []


def test_the_agreeable_do_most_of_a_sidestep():
    (trial,) = runner.plan(select(["traits-open"]))
    for seed in (11, 12, 13):
        with Simulation(trial.scenes["head-on"], seed=seed, threads=1) as sim:
            assert trial.experiment.observe(sim, "head-on")["share"] >= 60
