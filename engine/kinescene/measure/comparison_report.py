"""A comparison's results as pictures and as lines of text."""

from typing import Any

from PIL import Image

from kinescene.measure import charts
from kinescene.measure.comparison import NUDGE, WARM_UP_STEPS, Comparison, one_side
from kinescene.runtime.playback import Playback

Result = dict[str, Any]


def _labels(result: Result) -> list[str]:
    return [f"{side['solver']}, {side['step_ms']['median']:.2f} ms a step" for side in result["sides"]]


def _names(result: Result) -> list[str]:
    return [f"{place}: {side['solver']}" for place, side in zip(("left", "right"), result["sides"])]


def side_by_side(pair: Comparison, result: Result, size: tuple[int, int]) -> Image.Image:
    sheet, half = Image.new("RGB", size), one_side(size)
    for side, label, left in zip(pair.sides, _labels(result), (0, size[0] - half[0])):
        picture = Image.fromarray(Playback(side).picture(half)[..., :3])
        sheet.paste(charts.captioned(picture, label), (left, 0))
    return sheet


def measures_chart(pair: Comparison, result: Result) -> Image.Image:
    names, skipped = _names(result), WARM_UP_STEPS * (len(pair.step_times[0]) > WARM_UP_STEPS + 1)
    steps = range(skipped + 1, len(pair.step_times[0]) + 1)
    times = {name: times[skipped:] for name, times in zip(names, pair.step_times)}
    panels = [charts.line_chart("Step time, ms", "step", steps, times)]
    for title, series in pair.series.items():
        lines = dict(zip(names if len(series) > 1 else ["between the two"], series))
        panels.append(charts.line_chart(title, "seconds", pair.times, lines))
    return charts.tiled(panels, 3)


def sweep_chart(result: Result) -> Image.Image:
    found, lines = result["sweep"], dict(zip(_names(result), result["sweep"]["step_ms"]))
    title = f"Step time, ms: {_verdict(result)}"
    return charts.line_chart(title, "points", found["points"], lines, log=True, mark=found["overtakes_at"])


def _verdict(result: Result) -> str:
    backend, counts, at = (
        result["sides"][0]["backend"],
        result["sweep"]["points"],
        result["sweep"]["overtakes_at"],
    )
    if at is None:
        return f"{backend} is behind at {counts[-1]:,} points"
    return (
        f"{backend} leads at every count" if at == counts[0] else f"{backend} leads from about {at:,} points"
    )


def _number(value: float | None) -> str:
    return "-" if value is None else charts.number(value)


def summary_lines(result: Result) -> list[str]:
    lines = _labels(result)
    for name, series in result["measures"].items():
        found, last = result["differences"][name], " and ".join(_number(line[-1]) for line in series)
        when = "" if found["worst_at"] is None else f", at {found['worst_at']:.3g} s"
        lines.append(
            f"{name}: last {last}; worst difference {_number(found['worst'])}{when}; nudged {_number(found['nudged'])}"
        )
    if result["measures"]:
        lines.append(
            f"Nudged is the worst difference between two runs on {result['sides'][0]['backend']}, one with its steps "
            f"longer by {NUDGE:g} of themselves. A difference of about that size is chaos, and not error."
        )
    return lines + ([_verdict(result)] if "sweep" in result else [])
