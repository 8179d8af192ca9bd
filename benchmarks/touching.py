"""What it costs for effects to touch."""

from harness import Result, race, start

GRAVITY = [{"type": "gravity"}]


def crates_in_a_net(touches, mass, crates, side):
    """Without `touches` the crates stand on a floor of their own, and are kept awake."""
    floor = [] if touches else [{"type": "plane", "point": [0, -0.3, 0]}]
    corner = -0.15 * (crates[0] - 1)
    entry = {
        "size": 0.2,
        "mass": mass,
        "position": [corner, 0.2, corner],
        "repeat": crates,
        "spacing": 0.3,
        "tumble": 15,
    }
    net = {
        "type": "cloth",
        "size": 4,
        "resolution": side,
        "plane": "xz",
        "pins": ["left", "right", "top", "bottom"],
    }
    scene = start(
        forces=GRAVITY,
        effects=[
            {"type": "bodies", "bodies": [entry], "sleep": False, "colliders": floor},
            net | {"touches": ["bodies"] * touches},
        ],
    )
    scene.step(90)
    return scene


def rain_over_bodies(count, touches=True):
    """The bodies cover a quarter of 400 m², whatever their number."""
    across, deep = {100: (10, 10), 1000: (40, 25)}[count]
    size = 10 / count**0.5
    crates = {
        "size": size,
        "position": [size * (1 - across), size / 2, size * (1 - deep)],
        "repeat": [across, 1, deep],
        "spacing": 2 * size,
    }
    emitter = {"shape": "box", "size": [2 * size * across, 6, 2 * size * deep], "position": [0, 4.5, 0]}
    scene = start(
        forces=GRAVITY,
        colliders=[{"type": "plane"}],
        effects=[
            {"type": "bodies", "bodies": [crates], "sleep": False},
            {"type": "particles", "count": 250_000, "emitter": emitter, "touches": ["bodies"] * touches},
        ],
    )
    scene.step(50)
    return scene


def net_race(label, crates, side):
    coupled, apart = (crates_in_a_net(touches, 0.2, crates, side) for touches in (True, False))
    times = race(coupled=coupled.step, apart=apart.step)
    assert coupled.read("bodies.center")[:, 1].min() > -1, "a crate has fallen through"
    work = f"{label} in a net of {side}², step"
    return Result(work, "itself without touches", times["coupled"], times["apart"], 1 / 2)


def run():
    nets = [net_race("100 crates", [5, 4, 5], 64), net_race("384 crates", [8, 6, 8], 128)]
    rain = race(
        7,
        many=rain_over_bodies(1000).step,
        few=rain_over_bodies(100).step,
        apart=rain_over_bodies(100, False).step,
    )
    return [
        *nets,
        Result("250k particles over 1,000 bodies, step", "itself over 100", rain["many"], rain["few"], 1 / 2),
        Result(
            "250k particles over 100 bodies, step",
            "itself without touches",
            rain["few"],
            rain["apart"],
            1 / 3,
        ),
    ]
