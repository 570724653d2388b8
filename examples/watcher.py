"""A game that only watches: the crowd comes from a server or a recording, so it needs no Numba.

python examples/watcher.py tcp://127.0.0.1:5555
python examples/watcher.py plaza.mcap --screenshot plaza.png
"""

import argparse

import numpy as np
from direct.showbase.ShowBase import ShowBase
from panda3d.core import Filename

from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.offscreen import open_offscreen
from jostle.engine_plugin.scenery import Daylight

parser = argparse.ArgumentParser()
parser.add_argument("source", help="a server's address or a recording")
parser.add_argument("--screenshot", metavar="F.png", help="write one picture, with no window")
options = parser.parse_args()

base = open_offscreen((640, 360)) if options.screenshot else ShowBase()
base.disableMouse()
Daylight(base.render)
crowd = CrowdView(options.source, scenery=True)

while not crowd.count:
    base.taskMgr.step()
x, y = np.median(crowd.people.positions, axis=0)
base.camera.set_pos(x, y - 12, 7)
base.camera.look_at(x, y, 0)

if options.screenshot:
    base.taskMgr.step()
    base.win.save_screenshot(Filename.from_os_specific(options.screenshot))
else:
    base.run()
