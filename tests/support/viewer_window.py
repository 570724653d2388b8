"""The viewer's window in a process of its own, worked through the X server.

It draws one frame whenever it is asked a question, so it costs nothing while a test waits.
"""

import json
import subprocess
import sys
import time
from contextlib import contextmanager


class Window:
    def __init__(self, screen, process):
        self.screen, self._process = screen, process

    def ask(self, expression):
        """Draws a frame, then evaluates an expression among the names that `main` sets up."""
        self._process.stdin.write(expression + "\n")
        self._process.stdin.flush()
        answer = self._process.stdout.readline()
        assert answer, "the viewer has died"
        return json.loads(answer)

    def until(self, expression, seconds=90):
        deadline = time.monotonic() + seconds
        while not (value := self.ask(expression)):
            assert time.monotonic() < deadline, f"never came true: {expression}; shown: {self.ask('texts()')}"
            time.sleep(0.15)
        return value

    def key(self, name, then):
        self.screen.xdotool("key", name)
        return self.until(then)

    def point(self, x, y):
        self.screen.xdotool("mousemove", round(x), round(y))
        self.until(f"pointer_near({round(x)}, {round(y)})")

    def click(self, place, then, button=1):
        """`place` is a pixel, or the name of a control."""
        self.point(*(self.until(f"control({place!r})") if isinstance(place, str) else place))
        self.screen.xdotool("click", button)
        return self.until(then)

    def drag(self, start, end, button=1):
        self.point(*start)
        self.screen.xdotool("mousedown", button)
        self.until(f"base.mouseWatcherNode.is_button_down('mouse{button}')")
        self.point(*end)
        self.screen.xdotool("mouseup", button)
        self.until(f"not base.mouseWatcherNode.is_button_down('mouse{button}')")


@contextmanager
def viewer_window(screen, source, size=(560, 350)):
    command = [sys.executable, __file__, str(source), *map(str, size)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=screen.env, **pipes) as process:
        try:
            window = Window(screen, process)
            window.ask("1")
            screen.focus("jostle")
            yield window
        finally:
            process.kill()


def main(name, *size):
    import numpy as np

    from jostle.engine_plugin.offscreen import read_pixels
    from jostle.engine_plugin.viewer import Choices, Viewer, open_window
    from jostle.protocol import open_source

    shown = name
    if name.endswith(".toml"):
        from jostle.headless import Simulation
        from jostle.scenes import load_scene

        shown = Simulation(load_scene(name), threads=1)
    size = tuple(map(int, size))
    base, source = open_window(size), open_source(shown)
    viewer = Viewer(base, source, Choices(size=size), name)
    stage, canvases = viewer.stage, viewer.canvases

    def control(name, share=0.5):
        for spot in (spot for canvas in canvases[::-1] for spot in canvas.hotspots if spot.name == name):
            x, y, width, height = np.multiply(spot.rect, canvases[0].scale)
            return [x + share * width, y + height / 2]

    def pixel(x, y, z=0.0):
        point = np.array([[x, y, z]]) - (*stage.nodes.site.origin, 0)
        return (stage.rig.pose.project(point, stage.rig.aspect)[0] * (1, -1) + 1) / 2 * stage.size

    def pointer_near(x, y):
        at = base.win.get_pointer(0)
        return abs(at.x - x) + abs(at.y - y) < 2

    names = {"np": np, "base": base, "source": source, "stage": stage, "crowd": stage.crowd}
    names |= {"controls": viewer.controls, "control": control, "pixel": pixel, "pointer_near": pointer_near}
    names |= {"texts": lambda: [text for canvas in canvases for text in canvas.texts]}
    names |= {"picture": lambda: read_pixels(base)}
    for line in sys.stdin:
        base.taskMgr.step()
        print(json.dumps(eval(line, names), default=lambda value: value.tolist()), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
