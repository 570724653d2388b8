"""What `jostle run` prints."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .run_loop import RunProgress

if TYPE_CHECKING:
    from ..headless import Simulation


def profile_of(sim: "Simulation", progress: RunProgress) -> dict[str, Any]:
    """Real time by stage, without the first step."""
    stages = {stage: seconds - progress.first_step[stage] for stage, seconds in sim.stage_times.items()}
    steps = max(progress.steps - 1, 0)
    return {"threads": sim.threads, "steps": steps, "person_steps": progress.person_steps, "seconds": stages}


def summary_text(result: dict[str, Any], written: Iterable[Path | str | None]) -> str:
    people = f"{result['spawned']:,} came in, {result['arrived']:,} arrived, {result['remaining']:,} remain"
    people += f", {result['to_come']:,} are still to come" if "to_come" in result else ""
    rows = [
        ("scene", f"{result['scene']}, model {result['model']}, seed {result['seed']}"),
        ("time", f"{result['time']:g} s, simulated in {result['real_time']:.2f} s"),
        ("people", people),
    ]
    for name, line in result["lines"].items():
        flow = "" if line["flow"] is None else f", {line['flow']:.2f} people/s"
        rows.append(("line", f"{name}: {line['count']:,} crossed{flow}"))
    for name, zone in result.get("zones", {}).items():
        rows.append(
            (
                "zone",
                f"{name}: {zone['entries']:,} entered, peak {zone['peak']:,}, {zone['count']:,} now",
            )
        )
    for name, door in result.get("doors", {}).items():
        rows.append(("door", f"{name}: {door['passed']:,} passed, {door['waiting']:,} wait"))
    if "focus" in result:
        seconds = result["focus"]["seconds"]
        rows.append(
            ("focus", f"for {seconds:g} s. Distant people were stepped coarsely, so figures are approximate")
        )
    if result["stuck"]:
        rows.append(("stuck", result["stuck"]["message"]))
    for each in result.get("expectations", ()):
        rows.append(("met" if each["met"] else "FAILED", each["message"]))
        written = [*written, each["recording"], each["picture"]]
    paths = dict.fromkeys(str(path) for path in written if path)
    rows += [("wrote", path) for path in paths]
    rows.append(("digest", result["digest"]))
    lines = [f"{label:<8}{text}" for label, text in rows]
    if "profile" in result:
        lines += ["", *_profile_table(result["profile"])]
    return "\n".join(lines)


def _profile_table(profile: dict[str, Any]) -> list[str]:
    if not profile["steps"]:
        return ["There is no profile: the first step, which loads the kernels, is left out."]
    total = sum(profile["seconds"].values())
    lines = [f"{'stage':<18}{'ms a step':>11}{'ns a person':>13}{'share':>8}"]
    for stage, seconds in (profile["seconds"] | {"all": total}).items():
        each = f"{seconds / profile['person_steps'] * 1e9:,.1f}" if profile["person_steps"] else "-"
        lines.append(f"{stage:<18}{seconds / profile['steps'] * 1e3:>11.3f}{each:>13}{seconds / total:>8.0%}")
    threads = f"{profile['threads']} thread{'s' * (profile['threads'] > 1)}"
    return [*lines, f"Over the {profile['steps']:,} steps after the first, on up to {threads}."]
