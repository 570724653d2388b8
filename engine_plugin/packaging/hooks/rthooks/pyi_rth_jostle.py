"""Panda3D would look for its settings beside a library that PyInstaller may have moved."""

import os
import sys

os.environ.setdefault("PANDA_PRC_DIR", os.path.join(vars(sys)["_MEIPASS"], "panda3d", "etc"))
