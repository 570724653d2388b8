"""The stages of one step, in their order. A part that a scene does not use is passed over."""

from collections.abc import Callable

from ..activities.columns import Doing
from ..core.columns import Body, Person
from .run import Run


def take_step(run: Run, lap: Callable[[str], None]) -> None:
    """`lap` is told the name of each stage as it ends."""
    people, model, tick, distant = run.people, run.model, run.clock.tick, run.foci.distant
    run.spawner.let_in()
    lap("let people in")
    if run.emotions.in_use:
        run.emotions.feel()
        lap("feel")
    run.unnoticed.hide()
    run.router.route(people, tick)
    run.unnoticed.show()
    lap("route")
    any_done = _guide(run)
    lap("guide")
    run.unnoticed.hide()
    steered = people
    if distant:
        steered = distant.begin(tick)
        run.foci.steps += 1
        lap("step the distant")
    model.perceive(steered, tick)
    lap("perceive")
    model.weigh_behaviours(steered, tick)
    lap("weigh behaviours")
    model.avoid(steered, tick)
    if distant:
        lap("avoid")
        distant.finish(model.blocks)
        lap("step the distant")
    run.unnoticed.show()
    lap("avoid")
    _move(run)
    lap("move")
    _count(run)
    if any_done:
        _let_out(run)
    run.zones.update()
    run.stuck_detector.look(run.arrivals.total, run.router)
    run.event_log.end_step(run.clock.tick)
    lap("let people out")


def _guide(run: Run) -> bool:
    """Say where each wants to go, later parts overruling earlier ones. Is anybody done with a goal?"""
    any_done = run.itineraries.guide()
    if run.emotions.in_use:
        any_done |= run.emotions.guide()
    if run.model.takes_turns:
        run.router.take_turns(run.people, run.clock.tick)
    if run.links:
        run.links.guide(run.clock.tick)
    if run.door_rules.names:
        run.stuck_detector.excuse(run.door_rules.hold_back())
    run.spawner.turn_newcomers()
    run.counter.note_places(run.people)
    return any_done


def _move(run: Run) -> None:
    run.unnoticed.drive()
    if run.links:
        run.links.carry(run.nearby)
    run.model.move(run.people, run.clock.tick)
    if run.door_rules.names:
        run.door_rules.enforce()
    run.clock.tick += 1
    run.nearby.forget()


def _count(run: Run) -> None:
    """Note the lines and seams crossed, and whom the robots touched."""
    run.counter.count(run.people, run.clock.tick)
    if run.links and len(rows := run.links.hand_over()):
        for row in rows[run.people[Doing].spot[rows] >= 0]:  # pushed off their goal's island
            run.itineraries.displace(int(row))
        run.nearby.forget()
    if run.spawner.avatars:
        run.contacts.note(run.clock.tick)


def _let_out(run: Run) -> None:
    people, rows = run.people, run.itineraries.go_on()
    if len(rows):
        run.arrivals.append(run.clock.tick, people[Body].id[rows], people[Person].group[rows])
        run.itineraries.announce("arrived", rows)
        people.remove(rows, run.model.setting.workers)
