"""A 2D scene in a pygame window: pip install pygame-ce, then python examples/inside_pygame.py

Embers follow the mouse, and a click sets off a burst.
"""

from types import SimpleNamespace

import pygame

import kinescene

SIZE = (960, 540)
EMBERS = {
    "space": "2d",
    "events": [{"name": "hit"}],
    "forces": [{"type": "gravity", "value": [0, 1.5, 0]}, {"type": "curl_noise"}, {"type": "drag"}],
    "effects": [
        {
            "type": "particles",
            "name": "trail",
            "lifetime": [0.5, 2],
            "size": 0.08,
            "color": ["white", "gold", "orangered"],
            "emitter": {"spread": 0.7, "rate": 1500},
        },
        {
            "type": "particles",
            "name": "burst",
            "lifetime": [0.5, 1.5],
            "size": 0.08,
            "color": ["white", "deepskyblue", "navy"],
            "emitter": {"spread": 6, "bursts": [{"event": "hit", "count": 2000}]},
        },
    ],
    "post": [{"type": "bloom"}],
}


def main():
    pygame.display.init()
    # macOS gives OpenGL 2.1 unless it is asked for a core profile.
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 3)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, 3)
    pygame.display.set_mode(SIZE, pygame.OPENGL | pygame.DOUBLEBUF)
    pygame.display.set_caption("Kinescene inside pygame")

    # These use the GL context of the window that is already open. The first stands in for the game's own drawing.
    backdrop = kinescene.load({"background": "#0a0c1e"})
    layer = kinescene.Layer(kinescene.load(EMBERS), pixels_per_meter=50)
    pointer = SimpleNamespace(position=(SIZE[0] / 2, SIZE[1] / 2))
    layer.follow("trail", pointer)
    clock = pygame.time.Clock()
    while True:
        for event in pygame.event.get():
            if event.type == pygame.QUIT or (event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE):
                return
            if event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN):
                pointer.position = (event.pos[0], SIZE[1] - event.pos[1])  # pygame's y runs down.
            if event.type == pygame.MOUSEBUTTONDOWN:
                layer.fire("hit", position=pointer.position)
        layer.update(clock.tick(60) / 1000)
        backdrop.draw()
        layer.draw()
        pygame.display.flip()


if __name__ == "__main__":
    main()
