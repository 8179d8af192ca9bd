"""Find the count from which one backend is faster than another."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from kinescene.measure.comparison import Comparison
from kinescene.runtime.scene_loader import SceneLoader

_SHARES = (1 / 1024, 1 / 256, 1 / 64, 1 / 16, 1 / 4)


def sweep(
    loader: SceneLoader, whole: Comparison, progress: Callable[[Any], Iterable[float]]
) -> dict[str, Any]:
    """Repeat a finished comparison at smaller counts."""
    scene, backends = whole.sides[0].scene, [side.backend for side in whole.sides]
    rows = {whole.points: whole.step_ms()}
    for share in progress(_SHARES):
        smaller = scene.model_copy(update={"effects": [effect.scaled(share) for effect in scene.effects]})
        pair = Comparison.start(loader, smaller, *backends)
        if pair.points not in rows:
            for _ in range(whole.sides[0].steps):
                pair.step()
            rows[pair.points] = pair.step_ms()
        pair.close()
    counts = sorted(rows)
    times = [[rows[count][side] for count in counts] for side in (0, 1)]
    return {"points": counts, "step_ms": times, "overtakes_at": crossover(counts, *times)}


def crossover(counts: Sequence[int], left: Sequence[float], right: Sequence[float]) -> int | None:
    """The count from which `left` stays the smaller, between samples as on a log-log chart; None if it ends larger."""
    leads = [math.log(max(slow, 1e-9) / max(fast, 1e-9)) for fast, slow in zip(left, right)]
    behind = max((index for index, lead in enumerate(leads) if lead <= 0), default=None)
    if behind is None:
        return counts[0]
    if behind == len(counts) - 1:
        return None
    share = leads[behind] / (leads[behind] - leads[behind + 1])
    return round(counts[behind] * (counts[behind + 1] / counts[behind]) ** share)
