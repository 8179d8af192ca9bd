"""A scene in a pyglet game's own 3D world: python examples/inside_pyglet.py

The game's pillar hides the sparks behind it, and a click sets off a burst on the floor under the mouse.
"""

import math

import pyglet
from pyglet import gl
from pyglet.math import Mat4, Vec3

import kinescene

SPARKS = {
    "events": [{"name": "hit"}],
    "forces": [{"type": "gravity"}],
    # The game draws its own floor and pillar. These colliders only say where they are.
    "colliders": [
        {"type": "plane", "bounce": 0.4},
        {"type": "box", "position": [1, 1.5, 1], "size": [0.6, 3, 0.6], "bounce": 0.4},
    ],
    "effects": [
        {
            "type": "particles",
            "name": "sparks",
            "count": 40_000,
            "lifetime": [1, 2.5],
            "size": 0.03,
            "color": ["white", "gold", "orangered"],
            "emitters": [
                {"shape": "cone", "angle": 14, "speed": [5, 7.5], "rate": 9000},
                {"spread": 4, "rate": 0, "bursts": [{"event": "hit", "count": 3000}]},
            ],
        }
    ],
    "post": [{"type": "bloom"}],
}

window = pyglet.window.Window(960, 540, "Kinescene inside pyglet", resizable=True)
scene = kinescene.load(SPARKS)  # It uses the GL context of the window that is already open.
world = pyglet.graphics.Batch()
floor = pyglet.model.Cube(12, 0.2, 12, (0.3, 0.33, 0.45, 1), batch=world)
floor.matrix = Mat4.from_translation(Vec3(0, -0.1, 0))
pillar = pyglet.model.Cube(0.6, 3, 0.6, (0.3, 0.5, 0.9, 1), batch=world)
pillar.matrix = Mat4.from_translation(Vec3(1, 1.5, 1))


@window.event
def on_draw():
    angle = 0.7 + 0.3 * scene.time
    window.view = Mat4.look_at(
        Vec3(7 * math.sin(angle), 3, 7 * math.cos(angle)), Vec3(0, 1.2, 0), Vec3(0, 1, 0)
    )
    window.projection = Mat4.perspective_projection(window.aspect_ratio, 0.1, 100, fov=45)
    window.clear()
    gl.glEnable(gl.GL_DEPTH_TEST)
    world.draw()
    scene.draw(view=window.view, projection=window.projection)


@window.event
def on_mouse_press(x, y, button, modifiers):
    scale = window.get_framebuffer_size()[0] / window.width  # Above 1 on a HiDPI screen.
    origin, direction = scene.ray(x * scale, y * scale)
    if direction[1] < 0:
        on_the_floor = origin - direction * origin[1] / direction[1]
        scene.fire("hit", position=on_the_floor + (0, 0.05, 0))


if __name__ == "__main__":
    pyglet.clock.schedule_interval(scene.update, 1 / 60)
    pyglet.app.run()
