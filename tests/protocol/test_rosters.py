"""The quick ways to follow a roster, against plain ones."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from jostle.protocol import Roster
from jostle.protocol.wire import departures, rosters
from jostle.protocol.wire.messages import pack, unpack


def roster_of(people):
    """From a table of id to radius and age."""
    ids = np.array(sorted(people), np.uint32)
    radii, ages = np.array([people[id] for id in ids.tolist()], np.float32).reshape(-1, 2).T
    wide = np.outer(ids % 97, np.arange(5)).astype(np.float32)
    ages = {"ages": ages.astype(np.uint8)} if ages.any() else {}
    return Roster(ids, (ids % 3).astype(np.int32), radii, wide, wide + 1, ids * 7, **ages)


def assert_same(one, other):
    for column in Roster.columns():
        assert np.array_equal(getattr(one, column.name), getattr(other, column.name)), column.name


@pytest.mark.parametrize("rows_a_run", [1, 10**6])
def test_departures_are_found_wherever_they_are(monkeypatch, rows_a_run):
    monkeypatch.setattr(departures, "ROWS_A_RUN", rows_a_run)
    random = np.random.default_rng(1)
    for _ in range(300):
        old = np.flatnonzero(random.random(random.integers(40)) < 0.7).astype(np.uint32)
        stays = random.random(len(old)) < random.random() * 1.2
        new = np.union1d(old[stays], random.integers(20, 60, random.integers(3))).astype(np.uint32)
        found = departures.departed_rows(old, new)
        if len(old) and (np.setdiff1d(new, old) < old[-1]).any():
            assert found is None
        else:
            assert found.tolist() == np.flatnonzero(~np.isin(old, new)).tolist()


@pytest.mark.parametrize("least_pooled", [0, 10**6])
def test_changes_lead_to_the_same_roster_and_leave_earlier_ones_alone(monkeypatch, least_pooled):
    monkeypatch.setattr(rosters, "LEAST_POOLED", least_pooled)
    monkeypatch.setattr(departures, "ROWS_A_RUN", 10)
    random, people = np.random.default_rng(2), dict.fromkeys(range(0, 200, 2), (0.25, 0))
    history = [(roster_of(people), roster_of(people))]
    for step in range(120):
        before, people = people, {id: one for id, one in people.items() if random.random() > 0.03}
        people |= {200 + 4 * step + new: (0.25, step > 80) for new in range(random.integers(5))}
        if step % 7 == 0:  # changed, or come in with a low id
            people[int(random.integers(200))] = (step / 128, 0)
        (wanted, held), new = history[-1], roster_of(people)
        touched = rosters.touched_ids(wanted, new)
        assert touched.tolist() == sorted(id for id in before | people if before.get(id) != people.get(id))
        changed = rosters.changed_roster(
            held, unpack(pack("roster_change", **rosters.change_fields(new, touched)))
        )
        assert np.array_equal(rosters.touched_ids(held, changed), touched)
        history.append((new, changed))
    assert any(hasattr(held, "slots") for _, held in history) == (least_pooled == 0)
    for wanted, held in history[::3]:
        assert_same(held.take(np.arange(3, 9)), wanted.take(np.arange(3, 9)))
        for twin in (copy.deepcopy(held), held, replace(held)):
            assert_same(twin, wanted)
        assert_same(
            replace(held, radii=held.radii * 2).take([1]), replace(wanted, radii=wanted.radii * 2).take([1])
        )
