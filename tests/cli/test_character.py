import json

import numpy as np
from PIL import Image
from support.robots import CLIPS, write_robot


def test_a_model_is_described_and_drawn(cli, tmp_path):
    write_robot(tmp_path / "bot.glb", clips={"Idle": CLIPS["Idle"], "rig|Walking": CLIPS["Walk"]})
    said = cli("character", "bot.glb", "--height", 1.2, cwd=tmp_path).stdout
    for line in ("2 clips    Idle, rig|Walking", "walk       rig|Walking", "run        none", "1.20 m"):
        assert line in said
    red, _, blue = np.moveaxis(np.asarray(Image.open(tmp_path / "bot-poses.png"), int), 2, 0)
    orange = ((red > blue + 60) & (blue > 10)).reshape(4, -1, 8, red.shape[1] // 8)
    assert (orange.sum(axis=(1, 3)) > 300).all()

    report = json.loads(cli("character", "bot.glb", "--json", "--no-picture", cwd=tmp_path).stdout)
    assert report["roles"] == {"idle": "Idle", "walk": "rig|Walking", "run": None}
    refused = cli("character", "bot.glb", "--holding", "axe", cwd=tmp_path, status=2).stderr
    assert "no thing to hold called 'axe'" in refused and len(list(tmp_path.glob("*.png"))) == 1
