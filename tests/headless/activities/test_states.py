from itertools import pairwise

from support.eventful import market

from jostle.headless import Simulation
from jostle.headless.activities.columns import Doing
from jostle.headless.activities.states import DONE, STANDING, STATES, STEERED, TRANSITIONS


def test_every_state_is_in_both_tables_and_can_be_reached():
    assert sorted(STATES) == sorted(TRANSITIONS) == list(range(len(STATES)))
    reached = {state for row in TRANSITIONS.values() for state in row.values()}
    assert reached | {STANDING, STEERED} == set(STATES)


def test_people_change_state_only_as_the_table_allows():
    sim, history = Simulation(market(crowd=0)), []
    for _ in range(400):
        sim.step()
        history.append(dict(zip(sim.ids.tolist(), sim.people[Doing].activity.tolist(), strict=True)))
    changes = {(old[id], new[id]) for old, new in pairwise(history) for id in old.keys() & new.keys()}
    assert len(changes) > 15
    for old, new in changes:
        direct = set(TRANSITIONS[old].values())
        # A step may take two transitions; nobody is seen in DONE.
        assert new in {old} | direct | {last for state in direct for last in TRANSITIONS[state].values()}
        assert new != DONE
