"""Every experiment, in the order of the report."""

from collections.abc import Sequence

from .....protocol.errors import JostleError
from .....protocol.spelling import did_you_mean
from ..experiment import Experiment
from . import (
    chattaraj,
    guy,
    real_people,
    reenactment,
    rimea_crowds,
    rimea_walking,
    stairs,
    trait_pairs,
    traits,
    traits_in_the_open,
    xue,
    zhou_hallway,
    zhou_room,
)

EXPERIMENTS: tuple[Experiment, ...] = (
    real_people.Doors(),
    real_people.Entrance(),
    real_people.Corridor(),
    real_people.TwoWayCorridor(),
    stairs.StairFlow(),
    traits.Traits(),
    traits_in_the_open.TraitsInTheOpen(),
    rimea_walking.WalkingSpeed(),
    stairs.Upstairs(),
    stairs.Downstairs(),
    rimea_walking.FundamentalDiagram(),
    rimea_walking.Delays(),
    rimea_walking.Corner(),
    rimea_walking.SpeedSpread(),
    stairs.ThreeStoreys(),
    rimea_crowds.FourExitsThenTwo(),
    rimea_crowds.AssignedExits(),
    rimea_crowds.NearAndFarExit(),
    rimea_crowds.TwoBottlenecks(),
    stairs.JamAtStair(),
    stairs.BridgeOrLevel(),
    rimea_crowds.CornerTime(),
    rimea_walking.SingleFile(),
    xue.Trajectories(),
    xue.XueHallway(),
    xue.XuePassage(),
    xue.MixedCrowd(),
    xue.XueEvacuation(),
    trait_pairs.TraitPairs(),
    guy.PassThrough(),
    guy.GuyHallway(),
    guy.GuyPassage(),
    guy.FasterIsSlower(),
    guy.GuyEvacuation(),
    zhou_room.Arching(),
    zhou_room.DesiredSpeed(),
    zhou_room.ExitWidth(),
    zhou_hallway.SpeedDensity(),
    zhou_hallway.Lanes(),
    zhou_hallway.Counterflow(),
    chattaraj.OneWay(),
    chattaraj.TwoWay(),
)


def select(names: Sequence[str]) -> list[Experiment]:
    """The experiments that these names, or names of families, stand for; all of them for none."""
    choices: dict[str, list[Experiment]] = {"required": [each for each in EXPERIMENTS if each.required]}
    for experiment in EXPERIMENTS:
        family = experiment.name.partition("-")[0].replace("corridor", "corridors")
        for name in {experiment.name, family}:
            choices.setdefault(name, []).append(experiment)
    chosen = []
    for name in names:
        if name.lower() == reenactment.Reenactment.name:
            raise JostleError(f"'{name}' needs real walkers. In place of the name, give --footage FILE.")
        if name.lower() not in choices:
            advice = f"{did_you_mean(name, choices)} `jostle validate --list` names them.".lstrip()
            raise JostleError(f"no experiment is called '{name}'. {advice}")
        chosen += choices[name.lower()]
    return [experiment for experiment in EXPERIMENTS if experiment in chosen or not names]
