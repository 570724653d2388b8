"""Xue, Dong, Fan, Jin, Jian and Liu 2017, sections 4.1 and 4.2."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...estimates import estimate
from ...observation import evacuate, finish, leaving_times, moments
from ...tracks import Floats
from .. import charts
from ..claims import Claim, clearly_less
from ..experiment import Observation, Overrides, PaperExperiment, Results, Table
from ..measured import MEASURED
from ..setups import mix_in, mix_of
from ..walks import jam_outline
from .highlighted import Highlighted, HighlightedEgress

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

POSITIVE = {f"{trait[0].upper()}+": {trait: 80} for trait in MEASURED["traits"]}
WITH_NEUTRAL: dict[str, Any] = {"neutral": None, **POSITIVE}


class Trajectories(Highlighted):
    """Ten of the 200 people in the room have one trait at +80. Each case is compared with the same
    people, from the same places, when they are neutral.
    """

    name = "xue-trajectories"
    title = "The paths of each positive trait in a room"
    seeds = 24
    scene = "single-exit"
    personalities = WITH_NEUTRAL

    def cases(self, model: str) -> dict[str, Overrides]:
        return {name: mix_in(self.scene, 0.05, traits) for name, traits in self.personalities.items()}

    def judge(self, results: Results) -> list[Claim]:
        figure = "Xue, Fig. 5"
        turning, detour = (
            results.quantity("turning", "°/m", figure, ".1f"),
            results.quantity("detour", "%", figure, ".1f"),
        )
        progress, top = (
            results.quantity("progress", "m/s", figure),
            results.quantity("top speed", "m/s", figure),
        )
        direct = detour.values["C+"].mean() <= detour.values["neutral"].mean()
        return [
            turning.lower("O+", "O+ takes a wavy path", "neutral", "O+"),
            Claim(
                "C+",
                "C+ takes a direct path",
                figure,
                "mean detour no more than neutral's",
                detour.listed("C+", "neutral"),
                direct,
            ),
            progress.lower("E+", "E+ gets ahead quickly", "neutral", "E+"),
            detour.lower("A+", "A+ takes a less direct path", "neutral", "A+"),
            top.lower("N+ quick", "N+ moves quickly", "neutral", "N+"),
            detour.lower("N+ tortuous", "N+ takes a tortuous path", "neutral", "N+"),
        ]


class XueHallway(Highlighted):
    """Four people with one trait at +80 walk down a hallway with pillars, behind 66 who go the same way."""

    name = scene = "xue-hallway"
    title = "The paths of each positive trait in a hallway"
    seeds = 24
    personalities = WITH_NEUTRAL

    def judge(self, results: Results) -> list[Claim]:
        figure = "Xue, Fig. 6"
        progress, detour = (
            results.quantity("progress", "m/s", figure),
            results.quantity("detour", "%", figure),
        )
        neutral = progress.values["neutral"].mean()
        alike = all(abs(progress.values[case].mean() / neutral - 1) <= 0.1 for case in ("O+", "C+", "A+"))
        return [
            progress.lower("E+", "E+ passes through faster", "neutral", "E+"),
            detour.lower("N+", "N+ is easily deflected", "neutral", "N+"),
            Claim(
                "alike",
                "O+, C+ and A+ hardly stand out",
                figure,
                "progress within 10% of neutral's",
                progress.listed("O+", "C+", "A+", "neutral"),
                alike,
            ),
        ]


class XuePassage(HighlightedEgress):
    """40 people with extraversion at +80, or at -80, make for a narrowing exit among 160 neutral ones."""

    name = "xue-passage"
    title = "E+ against E- in a narrowing passage"
    scene = "narrowing-passage"
    personalities = {"E+": {"extraversion": 80}, "E-": {"extraversion": -80}}

    def judge(self, results: Results) -> list[Claim]:
        return [
            results.quantity("exit time", "s", "Xue, Fig. 7", ".1f").lower(
                "sooner", "E+ gets out sooner", "E+", "E-"
            ),
            results.quantity("spacing", "m", "Xue, Fig. 7").lower(
                "closer", "E+ walks closer to others", "E+", "E-"
            ),
        ]


class MixedCrowd(PaperExperiment):
    """200 people leave the room, all neutral, or in five equal groups that each have one trait at +80, as the
    paper's five colours suggest. Asymmetry is the mean difference in the jam's reach between mirrored sectors
    about the exit, as a share of its mean reach, while between 70% and 40% of the people remain. The first
    and the last out are a tenth of the crowd each. By chance, a fifth of them would be of any one group.
    """

    name = "xue-mixed"
    title = "A uniform crowd against a mixed one"
    scene = "single-exit"
    models = ("orca", "hybrid")
    seeds = 24

    def cases(self, model: str) -> dict[str, Overrides]:
        kinds = {kind: (1 / len(POSITIVE), traits) for kind, traits in POSITIVE.items()}
        return {"uniform": mix_in(self.scene, 0, {}), "mixed": mix_of(self.scene, kinds)}

    def observe(self, sim: Simulation, case: str) -> Observation:
        ids, traits, line = np.array(sim.ids), np.array(sim.traits), sim.scene.lines["exit"].points
        outlines, jam = [], None
        for _ in moments(sim, 1.0):
            if len(sim.ids) <= 0.7 * len(ids) or sim.finished:
                outlines.append(jam_outline(sim.positions, line))
                jam = jam or {"jam": np.array(sim.positions), "extraversion": np.array(sim.traits[:, 2])}
            if len(sim.ids) < 0.4 * len(ids):
                break
        finish(sim)
        by_exit, tenth = traits[np.argsort(leaving_times(sim, ids))], len(ids) // 10
        return (jam or {}) | {
            "asymmetry": 100 * np.abs(outlines - np.fliplr(outlines)).mean() / np.mean(outlines),
            "E+ first": np.mean(by_exit[:tenth, 2] > 0),
            "C+ last": np.mean(by_exit[-tenth:, 1] > 0),
        }

    def judge(self, results: Results) -> list[Claim]:
        figure = "Xue, Fig. 8"

        def majority(key: str, statement: str, who: str) -> Claim:
            shares = results.of("mixed", key)
            return Claim(
                key,
                statement,
                figure,
                f"clearly over half of {who}",
                f"{estimate(shares):.0%}",
                clearly_less(-shares, -0.5),
            )

        asymmetry = results.quantity("asymmetry", "%", figure, ".1f")
        return [
            asymmetry.lower("symmetry", "A uniform crowd jams more symmetrically", "uniform", "mixed"),
            majority("E+ first", "Extraverts are at the front", "the first out have E above 0"),
            majority("C+ last", "The conscientious are the last to leave", "the last out have C above 0"),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        for axes, case in zip(charts.maps(figure, results.scenes), results.scenes, strict=True):
            run = results.example(case)
            dots = charts.people(
                axes, run["jam"], s=8, c=run["extraversion"], cmap="viridis", vmin=-100, vmax=100
            )
        figure.colorbar(dots, ax=axes, label="extraversion", shrink=0.5)


class XueEvacuation(PaperExperiment):
    """200 people leave a room of 20 × 20 m by a 1.5 m exit, and a rising share of them has one trait at
    +80. The trend is the change in evacuation time from a share of 0 to one of 100%, by a straight line
    fitted to each seed's times.
    """

    name = "xue-evacuation"
    title = "Evacuation time by the share of each trait"
    scene = "single-exit"
    models = ("orca", "hybrid")
    seeds = 8
    shares = (0, 30, 60, 80, 100)

    def cases(self, model: str) -> dict[Any, Overrides]:
        return {
            self.case(trait, share): mix_in(self.scene, share / 100, POSITIVE[trait])
            for trait in POSITIVE
            for share in self.shares
        }

    @staticmethod
    def case(trait: str, share: int) -> str:
        return f"{share}% {trait}" if share else "neutral"

    def observe(self, sim: Simulation, case: str) -> Observation:
        return evacuate(sim)

    def times(self, results: Results, trait: str) -> Floats:
        return results.across("evacuation time", [self.case(trait, share) for share in self.shares])

    def judge(self, results: Results) -> list[Claim]:
        figure = "Xue, Fig. 9"
        times = results.quantity("evacuation time", "s", figure, ".1f")
        neutral = times.values["neutral"].mean()
        trend = {
            trait: 100 * np.polyfit(self.shares, self.times(results, trait), 1)[0] / neutral
            for trait in POSITIVE
        }

        def claim(trait: str, statement: str, criterion: str, holds: bool | None) -> Claim:
            return Claim(trait, statement, figure, criterion, f"{estimate(trend[trait]):+.1%}", holds)

        return [
            claim("O+", "O+ has little effect", "trend within 5%", abs(trend["O+"].mean()) <= 0.05),
            claim("C+", "More C+ is faster", "trend clearly below 0", clearly_less(trend["C+"], 0)),
            claim("A+", "More A+ is faster", "trend clearly below 0", clearly_less(trend["A+"], 0)),
            times.lower("E+ faster", "More E+ is faster at first", "60% E+", "neutral"),
            times.lower("E+ slower", "Past 60% E+ it is slower again", "60% E+", "100% E+"),
            claim("N+", "More N+ is slower", "trend clearly above 0", clearly_less(-trend["N+"], 0)),
        ]

    def table(self, results: Results) -> Table:
        rows = [["evacuation time (s)", *(f"{share}%" for share in self.shares), "runs cut off"]]
        for trait in POSITIVE:
            left = results.across("left behind", [self.case(trait, share) for share in self.shares])
            figures = (f"{estimate(times):.1f}" for times in self.times(results, trait))
            rows.append([trait, *figures, str(np.count_nonzero(left))])
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "share of the crowd (%)", "evacuation time (s)")
        for trait in POSITIVE:
            charts.curve(axes, self.shares, self.times(results, trait), trait)
        axes.legend()
