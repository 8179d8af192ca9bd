"""Scenes for the tests of effects that touch."""

from kinescene import Mesh
from support import GRAVITY

HAMMOCK_PINS = [{"at": "left", "offset": [0.2, 0, 0]}, {"at": "right", "offset": [-0.2, 0, 0]}]


def bodies(name, *entries, **keys):
    return {"type": "bodies", "name": name, "bodies": list(entries), **keys}


def write_own_bodies(folder):
    """A plugin, `own_bodies`, that shares no solver with `bodies`, and so meets them as `Pieces`."""
    (folder / "own_bodies.py").write_text(
        "from kinescene_effects.bodies.effect import Bodies as _Bodies\n"
        "class OwnBodies(_Bodies):\n"
        "    shared_solver = classmethod(lambda cls, backend: None)\n"
    )
    return [folder]


def cloth(name, **keys):
    """By default it lies flat, and is 1 kg."""
    return {
        "type": "cloth",
        "name": name,
        "size": 2,
        "resolution": 12,
        "plane": "xz",
        "density": 0.25,
        **keys,
    }


def rain(**keys):
    emitter = {"shape": "box", "size": 0.6, "position": [0, 1, 0]}
    return {"type": "particles", "name": "rain", "count": 300, "emitter": emitter, **keys}


def hammock(mass, side, rotation=0):
    crate = bodies("crate", {"size": 0.4, "mass": mass, "position": [0, 1.2, 0], "rotation": rotation})
    return {
        "forces": [GRAVITY],
        "effects": [crate, cloth("net", resolution=side, pins=HAMMOCK_PINS, touches="crate")],
    }


def write_ball(folder):
    mesh, path = Mesh.sphere(24), folder / "ball.obj"
    lines = [f"v {x} {y} {z}" for x, y, z in mesh.vertices] + [f"f {a} {b} {c}" for a, b, c in mesh.faces + 1]
    path.write_text("\n".join(lines))
    return str(path)
