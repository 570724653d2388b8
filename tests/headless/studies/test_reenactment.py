import json

import numpy as np
import pytest

from jostle.headless.studies.validation.experiments import select
from jostle.headless.studies.validation.experiments.reenactment import Reenactment
from jostle.headless.studies.validation.footage import read_footage
from jostle.headless.studies.validation.passing import describe_passing, time_to_collision
from jostle.protocol.errors import JostleError

# A start and a velocity each: two pass 0.5 m apart, two 1.5 m apart, and one stands.
STREET = [((0, 0), (1, 0)), ((10.2, 0.5), (-1, 0)), ((0, 6), (1, 0)), ((10, 7.5), (-1, 0)), ((5, 3), (0, 0))]


def film(path, people, rate=10):
    rows = [
        f"{person} {frame} {x + vx * frame / rate:.4f} {y + vy * frame / rate:.4f}"
        for person, ((x, y), (vx, vy)) in enumerate(people, 1)
        for frame in range(10 * rate + 1)
    ]
    path.write_text("\n".join([f"# framerate: {rate}", "# id frame x/m y/m", *rows]))
    return path


@pytest.mark.parametrize("rate", [4, 25])
def test_passing_distances_do_not_depend_on_the_frame_rate(tmp_path, rate):
    footage = read_footage(film(tmp_path / "street.txt", STREET, rate))
    assert (footage.seen, len(footage.walks)) == (5, 4)
    distances, times = describe_passing(footage.tracks)
    assert distances == pytest.approx([0.5, 1.5], abs=1e-3) and not len(times)


def test_time_to_collision_is_for_discs_that_will_touch():
    offsets = np.array([[4.4, 0], [4.4, 0], [4.4, 0.5], [0.3, 0]])
    velocities = np.array([[-2.0, 0], [2, 0], [-2, 0], [-2, 0]])
    assert time_to_collision(offsets, velocities) == pytest.approx([2, np.inf, np.inf, np.inf])


@pytest.mark.parametrize("name, figures", [("zara01", (8, 14, 23)), ("students03", (16, 27, 123))])
def test_the_real_crowds_give_their_known_figures(shared_data, name, figures):
    (real,) = Reenactment([read_footage(shared_data / "experiments" / "ucy" / f"{name}.txt")]).real.values()
    assert (real["under 0.6 m"], real["under 0.8 m"], real["under 2 s"]) == pytest.approx(figures, abs=1)


def test_any_trajectory_file_is_walked_again(cli, tmp_path):
    options = ("--seeds", 1, "--workers", 1, "--json", "--plots", tmp_path)
    done = cli("validate", "--footage", film(tmp_path / "street.txt", STREET), *options)
    claims = {claim["key"]: claim for claim in json.loads(done.stdout)["claims"]}
    assert len(claims) == 4 and claims["street.txt speed"]["holds"]
    assert claims["street.txt under 0.6 m"]["reference"] == "50.0%, of only 2 pairs"
    assert (tmp_path / "validation-reenactment.png").exists()


def test_footage_with_nothing_to_compare_is_refused(tmp_path):
    with pytest.raises(JostleError, match="0 of its 1 people walk"):
        read_footage(film(tmp_path / "still.txt", STREET[4:]))
    with pytest.raises(JostleError, match=r"no two walkers in one-way\.txt meet"):
        Reenactment([read_footage(film(tmp_path / "one-way.txt", STREET[::2]))])
    with pytest.raises(JostleError, match="--footage FILE"):
        select(["reenactment"])
