"""A game to package. It writes a picture with its people and one without, and says what it had to do."""

import json
import logging
import os
import sys
import time

from panda3d.core import Filename

from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.offscreen import open_offscreen
from jostle.headless import Simulation
from jostle.scenes import load_scene

logging.basicConfig(level=logging.INFO)
base = open_offscreen((320, 180))
base.disableMouse()
base.camera.set_pos_hpr(-4, -20, 5, -10, -12, 0)
sim = Simulation(load_scene("plaza"))
crowd = CrowdView(sim, scenery=True, realtime=False)
crowd.show(0.1)
base.graphicsEngine.render_frame()
base.win.save_screenshot(Filename("people.png"))
shown_after = time.process_time()

crowd.set_hidden(crowd.people.ids)
base.graphicsEngine.render_frame()
base.win.save_screenshot(Filename("nobody.png"))
sim.warm()
base.loader.load_model("models/box")
facts = {"digest": sim.digest(), "seconds": shown_after, "target": os.environ.get("NUMBA_CPU_NAME")}
json.dump(facts, sys.stdout)
