"""Run with `pytest examples/testing`. The fixtures come with jostle."""

from door_counter import DoorCounter

from jostle.protocol import Client


def count_until_empty(client):
    counter = DoorCounter()
    while len(frame := client.receive(timeout=60)):
        counter.see(frame)
        client.advance(3)
    return counter


def test_a_locked_front_door_sends_everybody_out_the_back(jostle_server):
    with Client(jostle_server("shop.toml", paused=True)) as client:
        client.close_door("front")
        counter = count_until_empty(client)
    assert (len(counter.front), len(counter.back)) == (0, 12)


def test_the_counter_sees_both_doors_used_in_a_recording(jostle_replay):
    with Client(jostle_replay("golden/shop.mcap", paused=True)) as client:
        counter = count_until_empty(client)
    assert counter.front and counter.back
    assert len(counter.front) + len(counter.back) == 12


def test_the_shop_empties_in_time_with_any_seed(jostle_expect):
    jostle_expect("shop.toml", arrived_within=25, density_under=4, seeds=3)


def test_the_crowd_walks_as_it_did(jostle_golden):
    jostle_golden("shop.toml", "golden/shop.mcap")
