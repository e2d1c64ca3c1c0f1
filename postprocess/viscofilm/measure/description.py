"""A result in a few words."""

from typing import Any

from ..result import Result
from .materials import modes

CONDITIONS = ("forcing", "heating", "evaporation", "thermal")


def _physics(result: Result) -> str:
    said = [f"{result.setting('fluid.law', 'linear')} law"]
    if count := len(modes(result)):
        said.append(f"{count} Maxwell mode{'s' if count > 1 else ''}")
    if law := result.setting("substrate.disjoining_pressure"):
        said.append(f"disjoining_pressure from a {'table' if isinstance(law, list) else 'formula'}")
    keys = {**result.setting("fluid", {}), **result.setting("substrate", {})}
    keys |= {f"{section}.{key}": value for section in CONDITIONS
             for key, value in result.setting(section, {}).items()}
    return ", ".join([*said, *(f"{key} {value:g}" for key, value in keys.items()
                               if isinstance(value, (int, float)))])


def description(result: Result) -> list[tuple[str, Any]]:
    attrs = result.attrs
    cells, length = (" × ".join(f"{side:.8g}" for side in sides)
                     for sides in (result.shape[::-1], result.length))
    frames = f", t = {result.times[0]:.8g} to {result.times[-1]:.8g}" if len(result) else ""
    return [
        ("result", result.path), ("status", result.status),
        ("domain", f"{result.geometry}, {attrs['boundary']}, length {length}, "
                   f"{cells} {result.mesh} cells"),
        ("physics", _physics(result)),
        ("frames", f"{len(result)}{frames}"), ("solver", attrs.get("solver")),
        ("work", f"{attrs['steps']} steps ({attrs['rejected_steps']} rejected), "
                 f"{attrs['newton_iterations']} Newton iterations, "
                 f"{attrs['solve_seconds']:.3g} s on {attrs['ranks']} "
                 + ("rank" if attrs["ranks"] == 1 else "ranks")),
    ]
