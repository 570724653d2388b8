import os

import pytest

SCENE = """
duration = 0.2
floor.walkable = [[0, 0], [5, 0], [5, 5], [0, 5]]
goals."出口".point = [4, 4]
groups = [{ count = 1, area = [[0, 0], [2, 0], [2, 2]], route = ["出口"] }]
"""


@pytest.mark.parametrize("encoding", ["cp1250", "ascii"])
def test_a_console_in_an_old_code_page_prints_any_name(cli, tmp_path, encoding):
    path = tmp_path / "Łódź ² 駅 🚉.toml"
    path.write_text(SCENE, "utf-8")
    printed = cli("check", path, env=os.environ | {"PYTHONIOENCODING": encoding}, encoding=encoding).stdout
    town = "Łódź" if encoding == "cp1250" else r"\u0141\u00f3d\u017a"
    assert rf"{town} 2 \u99c5 \ud83d\ude89.toml: no problems" in printed
