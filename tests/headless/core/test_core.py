import threading
import time
from typing import Annotated, NamedTuple

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jostle.headless.core import simd as lanes
from jostle.headless.core import workers as workers_module
from jostle.headless.core.columns import Body
from jostle.headless.core.job_board import ASLEEP, LINE
from jostle.headless.core.kernels import kernel
from jostle.headless.core.people import Array, Column, People
from jostle.headless.core.rng import normals, stream_named, uniforms
from jostle.headless.core.tuning import declared_constants, override_problems, tuned
from jostle.headless.core.workers import Workers
from jostle.headless.models.hybrid.constants import HybridTuning
from jostle.headless.models.orca.parameters import OrcaTuning


class Tags(NamedTuple):
    number: Annotated[Array, Column("", "test", np.int64)]
    triple: Annotated[Array, Column("", "test", shape=(3,), initial=7)]


@given(st.lists(st.tuples(st.integers(0, 90), st.sets(st.integers(0, 200))), max_size=8))
def test_the_table_keeps_order_through_adding_and_removing(changes):
    people, expected, issued = People([Tags]), [], 0
    for added, removed in changes:
        rows = people.add(added)
        assert np.all(people[Tags].triple[rows] == 7)
        people[Tags].number[rows] = people[Tags].triple[rows, 2] = range(issued, issued + added)
        expected += range(issued, issued + added)
        issued += added
        people.remove(np.array(sorted(row for row in removed if row < people.count), int))
        expected = [number for row, number in enumerate(expected) if row not in removed]
        assert people[Tags].number.tolist() == people[Tags].triple[:, 2].tolist() == expected


@kernel
def count_visits(begin, end, visits):
    for row in range(begin, end):
        visits[row] += 1
        if visits[row] < 0:
            raise ValueError("negative")


@pytest.mark.parametrize("threads", [2, 5])
def test_workers_cover_each_row_once_and_pass_on_failures(threads):
    before, workers, random = threading.active_count(), Workers(threads), np.random.default_rng(threads)
    visits, expected = np.zeros(10_007, int), np.zeros(10_007, int)
    for rows in random.integers(0, len(visits), 2000).tolist():
        workers.run(count_visits, rows, visits, light=rows % 2)
        expected[:rows] += 1
        if rows % 100 == 0:
            time.sleep(0.005)  # the helpers fall asleep
    assert np.array_equal(visits, expected) and threading.active_count() == before + threads - 1
    visits[9000] = -9
    with pytest.raises(ValueError, match="negative"):
        workers.run(count_visits, 10_000, visits)
    workers.close()
    assert threading.active_count() <= before


def test_idle_workers_go_to_sleep():
    workers = Workers(2)
    workers.run(count_visits, 10_000, np.zeros(10_000, int))
    deadline = time.monotonic() + 60
    while not workers._board[ASLEEP + LINE]:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    workers.close()


def test_draws_depend_on_the_person_and_not_on_the_batch():
    ids, stream = np.arange(20_000), stream_named("test")
    draws, bell = uniforms(1, ids, 5, stream), normals(1, ids, 5, stream)
    assert np.array_equal(draws[100:110], uniforms(1, ids[100:110], 5, stream))
    assert np.histogram(draws, 10, (0, 1))[0] == pytest.approx(2000, rel=0.08)
    assert (bell.mean(), bell.std()) == pytest.approx((0, 1), abs=0.03)
    for other in (uniforms(2, ids, 5, stream), uniforms(1, ids, 6, stream), uniforms(1, ids + 1, 5, stream)):
        assert abs(np.corrcoef(draws, other)[0, 1]) < 0.03


@numba.njit
def through_lanes(table):
    a, b = lanes.load(table, 0, 0), lanes.load(table, 1, 0)
    lanes.store(table, 2, 0, lanes.where(a < b, lanes.root(abs(a)) * 3 - b, 1 / lanes.maximum(-a, 0.5)))
    return lanes.total(a), lanes.lowest(a), lanes.highest(a), lanes.how_many(a < b)


@given(st.integers(0, 2**32))
def test_lanes_give_numpys_bits(seed):
    table = np.random.default_rng(seed).normal(0, 5, (3, lanes.WIDTH)).astype(np.float32)
    a, b = table[:2]
    folded = a
    while len(folded) > 1:
        folded = folded[: len(folded) // 2] + folded[len(folded) // 2 :]
    assert through_lanes(table) == (folded[0], a.min(), a.max(), np.sum(a < b))
    assert np.array_equal(table[2], np.where(a < b, np.sqrt(abs(a)) * 3 - b, 1 / np.maximum(-a, 0.5)))


@numba.njit
def list_positive(table, column):
    return lanes.list_chosen(column, 3, lanes.load(table, 0, 0) > 0, 1000)


def test_every_choice_of_lanes_is_listed_in_order():
    for bits in range(2**lanes.WIDTH):
        chosen, column = bits >> np.arange(lanes.WIDTH) & 1, np.zeros(lanes.WIDTH + 4, np.uint32)
        end = list_positive(np.float32([chosen]), column)
        assert column[:end].tolist() == [0, 0, 0, *(1000 + np.flatnonzero(chosen))]
        assert column[-1] == 0


@pytest.mark.parametrize("table", [HybridTuning, OrcaTuning])
def test_defaults_lie_in_their_ranges(table):
    assert override_problems([table], table()._asdict()) == []
    assert list(declared_constants(table)) == list(table._fields)


def test_tuning_is_overridden_by_name_and_checked():
    assert tuned(HybridTuning, {"headway": 2}).headway == 2
    misspelt, too_low = override_problems([HybridTuning], {"hedway": 1, "headway": -1})
    assert misspelt.fatal and "Did you mean 'headway'" in str(misspelt)
    assert too_low.fatal and "tuning.headway: -1 is out of range" in str(too_low)


def test_workers_do_not_wait_for_a_thread_that_has_not_woken(monkeypatch):
    alarm, serve, events = threading.Event(), workers_module._serve, []

    def serve_late(*queues):
        alarm.wait(20)
        events.append("woken")
        serve(*queues)

    monkeypatch.setattr(workers_module, "_serve", serve_late)
    workers, visits = Workers(2), np.zeros(10_000, int)
    workers.run(count_visits, len(visits), visits)
    assert visits.all() and not events
    alarm.set()
    workers.close()


@pytest.mark.parametrize("threads", [2, 3])
def test_rows_are_removed_alike_on_any_number_of_threads(threads):
    people, rng = People([Body]), np.random.default_rng(threads)
    people.add(20_000)
    for column in people.columns():
        column[:] = rng.integers(0, 2, len(column))
    gone = np.sort(rng.choice(people.count, 30, replace=False))
    kept = [np.delete(column, gone) for column in people.columns()]
    people.remove(gone, Workers(threads))
    assert all(map(np.array_equal, people.columns(), kept))
