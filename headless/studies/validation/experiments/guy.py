"""Guy, Kim, Lin and Manocha 2011, sections 6.1 and 6.2. The personalities are the presets of Table 3."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from .....scenes import Personality, builtin_scenes, load_scene
from ....personality import PREFERENCES
from ....personality.impression import REFERENCE
from ...observation import finish, leaving_times, members
from .. import charts
from ..claims import Claim
from ..experiment import Observation, Overrides, PaperExperiment, Results
from ..setups import enlarged, mix_in
from .highlighted import Highlighted, HighlightedEgress

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

ADJECTIVES = ("aggressive", "assertive", "active", "impulsive", "tense", "shy")
REFERENCE_PERSON = dict(zip(PREFERENCES, REFERENCE, strict=True))
IN_PROPORTION = 5.5  # times as large: a plan that is to a radius of 1 m as ours are to a body
RVO2_STEP = 0.25  # s, as in that library's examples


class GuyExperiment(PaperExperiment):
    """Whoever has no preset is Guy's reference person, and ORCA's radii are the printed ones."""

    models = ("orca", "hybrid")
    # Of the plan, to hold those radii. Exits stay narrow enough to jam, as the paper's do.
    enlargement: ClassVar[float] = 2.5

    def cases(self, model: str) -> dict[Any, Overrides]:
        return {case: self.as_printed(changes, model) for case, changes in self.variants(model).items()}

    def variants(self, model: str) -> dict[Any, Overrides]:
        return super().cases(model)

    def as_printed(self, changes: Overrides, model: str) -> Overrides:
        scene = load_scene(builtin_scenes()[self.scene], changes)
        changes = changes | {
            f"groups.{index}.personality": {"preferences": REFERENCE_PERSON}
            for index, group in enumerate(scene.groups)
            if group.personality == Personality()
        }
        if model in ("orca", "rvo2"):
            return changes | enlarged(scene, self.enlargement) | {"groups.*.radius": 1.0, "step": RVO2_STEP}
        return changes


class PassThrough(GuyExperiment, Highlighted):
    """On open ground, four people with a preset walk across a stream of 400. Jitter is the mean change of
    velocity. Here and in Guy's other experiments, everybody without a preset is his reference person. `orca`
    has the printed radii of 0.4 to 1.6 m, and a step of 0.25 s. The paper gives no sizes, so its plan is
    ours enlarged: 5.5 times here and in the hallway. So that the exits jam, the narrowing passage is enlarged
    only 2.5 times, and the hall 1.8 times.
    """

    name = scene = "guy-pass-through"
    title = "Passing through a cross-flow"
    seeds = 48
    interval = 0.2
    enlargement = IN_PROPORTION
    personalities = {name: name for name in ("aggressive", "impulsive", "shy", "tense")}

    def judge(self, results: Results) -> list[Claim]:
        figure = "Guy, Fig. 3"
        progress, detour = (
            results.quantity("progress", "m/s", figure),
            results.quantity("detour", "%", figure, ".1f"),
        )
        jitter = results.quantity("jitter", "m/s²", figure)
        return [
            progress.lower("aggressive", "The aggressive make more progress", "shy, tense", "aggressive"),
            detour.lower("impulsive", "The impulsive take less direct routes", "aggressive", "impulsive"),
            detour.lower("diverted", "The shy and the tense are diverted", "aggressive", "shy, tense"),
            Claim(
                "tense",
                "The tense jitter least",
                figure,
                "the lowest mean jitter of the four",
                jitter.listed(),
                jitter.ranked()[0] == "tense",
            ),
        ]


class GuyHallway(GuyExperiment, Highlighted):
    """Four people high in one of Eysenck's factors walk past 66 who stand in groups."""

    name = "guy-hallway"
    title = "Eysenck's factors in a hallway"
    scene = "hallway"
    seeds = 32
    enlargement = IN_PROPORTION
    personalities = {"P": "psychoticism", "E": "extraversion", "N": "neuroticism"}

    def variants(self, model: str) -> dict[Any, Overrides]:
        """The paper counts two obstacles, which are the walls."""
        return {case: changes | {"floor.obstacles": []} for case, changes in super().variants(model).items()}

    def judge(self, results: Results) -> list[Claim]:
        figure = "Guy, Fig. 4"
        return [
            results.quantity("progress", "m/s", figure).lower(
                "fast", "High P and high E are faster", "N", "P, E"
            ),
            results.quantity("detour", "%", figure).lower(
                "direct", "High N takes less direct paths", "P, E", "N"
            ),
            results.quantity("closest pass", "m", figure).lower(
                "distance", "High N keeps its distance", "P, E", "N"
            ),
        ]


class GuyPassage(GuyExperiment, HighlightedEgress):
    """40 people with a preset make for a narrowing exit among 160 others."""

    name = "guy-passage"
    title = "Exit rate by personality"
    scene = "narrowing-passage"
    personalities = {name: name for name in ADJECTIVES}

    def judge(self, results: Results) -> list[Claim]:
        figure = "Guy, Fig. 6"
        times = results.quantity("exit time", "s", figure, ".1f")
        order = times.ranked()
        slowest, fastest = set(order[-2:]) == {"shy", "tense"}, set(order[:2]) == {"aggressive", "assertive"}
        return [
            times.lower(
                "order",
                "The aggressive and assertive beat the shy and tense",
                "aggressive, assertive",
                "shy, tense",
            ),
            Claim(
                "slowest",
                "The shy and the tense are slowest",
                figure,
                "the last two of six in mean exit time",
                times.listed(*order[-3:]),
                slowest,
            ),
            Claim(
                "fastest",
                "The aggressive and the assertive are fastest",
                figure,
                "the first two of six",
                times.listed(*order[:4]),
                fastest,
            ),
        ]


class FasterIsSlower(GuyExperiment, Highlighted):
    """A rising share of the 200 in the narrowing passage is aggressive. Their progress is the straight
    distance to the goal over the time taken. The calm crowd is Guy's reference person throughout, but with
    the aggressive preset's preferred speed.
    """

    name = "guy-faster-is-slower"
    title = "Too many aggressive people"
    scene = "narrowing-passage"
    seeds = 16
    shares = (10, 40, 70, 100)

    def variants(self, model: str) -> dict[Any, Overrides]:
        return {f"{share}%": mix_in(self.scene, share / 100, "aggressive") for share in self.shares} | {
            "calm": mix_in(self.scene, 1, {"preferences": REFERENCE_PERSON | {"preferred_speed": 1.55}})
        }

    def judge(self, results: Results) -> list[Claim]:
        progress = results.quantity("progress", "m/s", "Guy, Fig. 7", ".3f")
        return [
            progress.lower("each other", "The aggressive slow each other", "100%", "10%"),
            progress.lower("calm", "An all-aggressive crowd is slower than a calm one", "100%", "calm"),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "aggressive share of the crowd (%)", "progress (m/s)")
        charts.curve(axes, self.shares, results.across("progress")[:-1], "aggressive")
        axes.axhline(results.of("calm", "progress").mean(), color="k", ls="--", label="calm crowd")
        axes.legend()


class GuyEvacuation(GuyExperiment):
    """215 people leave a hall with pillars by one exit. Each has one of the six adjectives, or is neutral,
    which here means the reference person.
    """

    name = "guy-evacuation"
    title = "A mixed crowd evacuates a hall"
    scene = "evacuation"
    seeds = 48
    enlargement = 1.8  # an exit of 3.6 m, which the 3.2 m of the tense just pass

    def observe(self, sim: Simulation, case: str) -> Observation:
        groups = {group.name: members(sim, group.name) for group in sim.scene.groups}
        finish(sim)
        return {name: leaving_times(sim, ids).mean() for name, ids in groups.items()}

    def judge(self, results: Results) -> list[Claim]:
        times = results.figures("exit time", "s", "Guy, Fig. 8", ".1f")
        return [
            times.lower("aggressive", "The aggressive dart ahead", "aggressive", "neutral"),
            times.lower("active", "The active get round slower people", "active", "neutral"),
            times.lower("shy", "The shy hang back", "neutral", "shy"),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        charts.bars(figure, results.figures("mean exit time", "s", ""))
