"""What a scene pays for logic that has nothing to do."""

import host_time
import kinescene
from harness import Result, race
from kinescene.bundled_files import GALLERY

RULES, SENSORS = 100, 10


def idle_logic():
    """Half of the rules wait for an event, and half test a condition in every step. The sensors lie in the pile."""
    sensors = [
        {"name": f"zone{k}", "shape": ("box", "sphere")[k % 2], "position": [k / 2 - 2.5, 0.5, 0]}
        for k in range(SENSORS)
    ]
    count = {"set": "vars.n", "to": "var('n') + 1"}
    rules = [
        {"event": f"zone{k % SENSORS}.enter", "when": "var('n') < 0", "do": count}
        if k % 2
        else {"when": f"sensor('zone{k // 2 % SENSORS}').count > {10**6 + k}", "do": count}
        for k in range(RULES)
    ]
    return {"vars": {"n": 0}, "sensors": sensors, "rules": rules}


def frame_of(scene):
    scene.picture((1280, 720))
    return lambda: (scene.step(), scene._viewer.draw(scene._renderer))


def explosions(count):
    """A pool that is always full: each copy is spawned again every two seconds."""
    place = "vec3(12 * sin(70 * t), 0, 12 * sin(130 * t))"
    return {
        "camera": {"position": [0, 14, 30]},
        "colliders": [{"type": "plane"}],
        "instances": [{"scene": "explosion", "pool": count}],
        "events": [{"name": "boom", "time": 0, "every": 2 / count}],
        "rules": [
            {"event": "boom", "do": {"spawn": "explosion", "position": place}},
            {"do": [{"spawn": "explosion", "position": [k % 10, 0, k // 10]} for k in range(count)]},
        ],
    }


def run():
    (times,) = host_time.race([[explosions(100), explosions(1)]], "compute", driver=host_time.UNTHREADED)
    yield Result("Host time for 100 instances of the explosion", "one", *times, 1 / 5)
    for backend in ("compute", "feedback"):
        plain, ruled = (
            kinescene.load({"include": str(GALLERY / "cubes.yaml")} | keys, backend=backend)
            for keys in ({}, idle_logic())
        )
        times = race(90, plain=frame_of(plain), ruled=frame_of(ruled))
        work = f"`cubes` with {RULES} idle rules and {SENSORS} sensors, 720p frame, {backend}"
        yield Result(work, "itself with none", times["ruled"], times["plain"], 1 / 1.1)
