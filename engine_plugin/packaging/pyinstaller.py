"""What PyInstaller must add to a game with jostle in it, and what it must leave out."""

from pathlib import Path
from typing import Any

from ...protocol.files import SHIPPED
from .contents import (
    OPTIONAL_LIBRARIES,
    OPTIONAL_PARTS,
    PLUGINS,
    GameContents,
    module_name,
    package_folder,
    top_of,
)
from .shipped import fill_shipped

# PyInstaller does not follow jostle's imports of these. `add_jostle` names those that the game needs.
NOT_FOLLOWED = [*OPTIONAL_LIBRARIES, *OPTIONAL_PARTS]


def add_jostle(hook_api: Any, work: Path) -> None:
    game = GameContents(hook_api.analysis.inputs)
    files = game.jostle_files
    optional = {name for name in game.outside_modules if top_of(name) in OPTIONAL_LIBRARIES}
    hook_api.add_imports(*(module_name(name) for name in files if name.endswith(".py")), *sorted(optional))
    data = [(str(file), name.rpartition("/")[0]) for name, file in files.items() if not name.endswith(".py")]
    fill_shipped(game, work / "jostle-shipped")
    data.append((str(work / "jostle-shipped"), f"jostle/{SHIPPED.name}"))
    # Panda3D loads its renderers by name, from where its settings say.
    panda = package_folder("panda3d")
    data += [
        (str(panda / name), f"panda3d/{name}") for name in ["etc", *["models"] * game.uses_sample_models]
    ]
    (work / "jostle.prc").write_text("plugin-path $THIS_PRC_DIR/..\n", "utf-8")
    data.append((str(work / "jostle.prc"), "panda3d/etc"))
    hook_api.add_datas(data)
    hook_api.add_binaries([(str(file), "panda3d") for name in PLUGINS for file in panda.glob(f"lib{name}.*")])
