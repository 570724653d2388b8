"""Runs the benchmarks, and writes their tables and the plot into docs/performance.md as each ends.

python benchmarks/report.py [NAME ...]    where a name is stepping, or one of SCRIPTS
"""

import platform
import re
import subprocess
import sys
from pathlib import Path

import stepping

from jostle.headless.core.workers import usable_cores

HERE = Path(__file__).absolute().parent
PAGE = HERE.parent / "docs" / "performance.md"
SCRIPTS = (
    "lived_in",
    "starting",
    "first_use",
    "serving",
    "drawing",
    "plans",
    "checkpoints",
    "storeys",
    "robots",
    "directing",
    "focus",
)


def fill(section, text):
    print(text, end="\n\n", flush=True)
    write(section, text)


def write(section, text):
    between = re.compile(f"(?<=<!-- {section} -->\n).*?(?=<!-- /{section} -->)", re.DOTALL)
    page = PAGE.read_text("utf-8")
    PAGE.write_text(between.sub(lambda _: text.strip() + "\n", page), "utf-8")


def machine():
    description = Path("/proc/cpuinfo")
    facts = description.read_text() if description.exists() else ""
    named = re.search(r"model name\s*: (.*)", facts)
    processor = named[1] if named else platform.machine()
    if "avx2" in facts:
        processor += ", AVX-512" if "avx512f" in facts else ", AVX2"
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"Measured on {usable_cores()} cores ({processor}), {system}."


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["stepping", *SCRIPTS]
    fill("machine", machine())
    if "stepping" in wanted:
        races = stepping.Races()
        for _ in races.run(1_000_000):
            tables = {"ratios": stepping.ratios_table(races), "times": stepping.times_table(races)}
            for section, text in tables.items():
                write(section, text)
        print(*tables.values(), sep="\n\n", end="\n\n", flush=True)
        stepping.draw(races, PAGE.parent / "images" / "performance.png")
    for script in filter(wanted.__contains__, SCRIPTS):
        fill(script, subprocess.check_output([sys.executable, HERE / f"{script}.py"], text=True))
