"""Clear a cave of mines: python examples/cavern/cavern.py. The arrow keys steer and thrust, and Space fires."""

import math
import random
import sys
from pathlib import Path

import arcade
from pyglet.math import Vec2

import kinescene

HERE = Path(__file__).parent
COLORS = [(255, 110, 60), (255, 70, 150), (255, 200, 70)]
THRUST, DRAG, TURN, SHOT_SPEED = 620, 1.3, 220, 900  # Pixels, degrees and seconds.


class Cavern(arcade.View):
    def __init__(self) -> None:
        super().__init__(background_color=(7, 9, 22))
        level = arcade.load_tilemap(HERE / "cavern.tmj", layer_options={"Walls": {"use_spatial_hash": True}})
        self.far, self.rock, self.walls = (level.sprite_lists[name] for name in ("Far", "Rock", "Walls"))
        self.far.color = (105, 100, 130)
        self.mines, self.shots = arcade.SpriteList(), arcade.SpriteList()
        for number, spot in enumerate(level.object_lists["Mines"]):
            self.mines.append(arcade.Sprite(HERE / "mine.png", 1, *spot.shape))
            self.mines[-1].color = COLORS[number % len(COLORS)]
        self.ship = arcade.Sprite(HERE / "ship.png", 1, 330, self.mines[0].center_y, angle=90)
        self.ship.hit_box = arcade.hitbox.HitBox([(0, 15), (-15, 0), (0, -15), (15, 0)], self.ship.position)
        self.velocity, self.keys = Vec2(), set()
        self.camera, self.far_camera = arcade.Camera2D(), arcade.Camera2D()
        self.bounds = arcade.LBWH(0, 0, level.width * level.tile_width, level.height * level.tile_height)
        self.move_camera(1)

        self.effects = kinescene.Layer(kinescene.load(HERE / "effects.yaml"), pixels_per_meter=48)
        self.effects.add_colliders(self.walls, moving=False, bounce=0.45, friction=0.3)
        self.effects.follow("ship", self.ship)
        self.debris = self.effects.effect("debris")
        self.debris.on(
            "collision", lambda hit: self.effects.fire("strike", hit.position, direction=hit.normal)
        )
        self.motes = kinescene.Layer(kinescene.load(HERE / "motes.yaml"), pixels_per_meter=48)
        self.motes.follow("camera", self.camera)
        for layer in (self.effects, self.motes):
            layer.warm_up()
        self.show_score()

    def show_score(self) -> None:
        self.window.set_caption(f"{len(self.mines) or 'No'} mines left - Kinescene")

    def on_key_press(self, key: int, modifiers: int) -> None:
        self.keys.add(key)
        if key == arcade.key.SPACE:
            self.shots.append(
                arcade.SpriteSolidColor(4, 22, *self.ship.position, (170, 250, 255), self.ship.angle)
            )
        elif key == arcade.key.ESCAPE:
            self.window.close()

    def on_key_release(self, key: int, modifiers: int) -> None:
        self.keys.discard(key)

    def on_update(self, delta_time: float) -> None:
        seconds = min(delta_time, 1 / 20)
        self.fly(seconds)
        for shot in list(self.shots):
            self.move_shot(shot, seconds)
        for mine in self.mines:
            mine.angle += 40 * seconds
        for mine in arcade.check_for_collision_with_list(self.ship, self.mines):
            self.velocity = (Vec2(*self.ship.position) - mine.position).normalize() * 400
            self.blow_up(mine)
        self.move_camera(1 - math.exp(-4 * seconds))
        self.effects.update(seconds)
        self.motes.update(seconds)

    def fly(self, seconds: float) -> None:
        ship, is_thrusting = self.ship, arcade.key.UP in self.keys
        ship.angle += TURN * seconds * ((arcade.key.RIGHT in self.keys) - (arcade.key.LEFT in self.keys))
        self.velocity += (heading(ship) * THRUST * is_thrusting - self.velocity * DRAG) * seconds
        self.effects.set("engine.emitter.rate", 3000 if is_thrusting else 120)
        for axis in (Vec2(1, 0), Vec2(0, 1)):
            was = ship.position
            ship.position = axis * self.velocity * seconds + was
            if arcade.check_for_collision_with_list(ship, self.walls):
                ship.position, self.velocity = was, self.velocity - axis * self.velocity * 1.4

    def move_camera(self, share: float) -> None:
        room = self.bounds.resize(self.bounds.width - self.width, self.bounds.height - self.height)
        ahead = self.velocity * 0.5 + self.ship.position
        self.camera.position = self.camera.position.lerp(ahead, share)
        self.camera.position = arcade.camera.grips.constrain_xy(self.camera.view_data, room)

    def move_shot(self, shot: arcade.Sprite, seconds: float) -> None:
        was = shot.position
        shot.position = heading(shot) * SHOT_SPEED * seconds + was
        if mines := arcade.check_for_collision_with_list(shot, self.mines):
            self.blow_up(mines[0])
        elif arcade.check_for_collision_with_list(shot, self.walls):
            self.effects.fire("strike", was, direction=-heading(shot), scale=1.5)
        else:
            return
        shot.remove_from_sprite_lists()

    def blow_up(self, mine: arcade.Sprite) -> None:
        mine.remove_from_sprite_lists()
        self.effects.fire("blast", mine.position, color=mine.color)
        for k in range(8):
            way = Vec2.from_heading(math.tau * (k + random.uniform(0, 0.4)) / 8)
            velocity, spin = way * random.uniform(220, 420), random.uniform(-900, 900)
            self.debris.add("shard", way * 24 + mine.position, velocity=velocity, spin=spin)
        self.show_score()

    def on_draw(self) -> None:
        self.clear()
        self.far_camera.position, self.far_camera.zoom = self.camera.position + (220, 0), 0.8
        with self.far_camera.activate():
            self.far.draw(pixelated=True)
        with self.camera.activate():
            self.motes.draw()
            for sprites in (self.rock, self.walls):
                sprites.draw(pixelated=True)
            self.mines.draw()
            self.shots.draw()
            self.effects.draw()
            arcade.draw_sprite(self.ship)


def heading(sprite: arcade.Sprite) -> Vec2:
    return Vec2.from_heading(math.radians(90 - sprite.angle))


def open_window() -> arcade.Window:
    version = (4, 1) if sys.platform == "darwin" else (4, 3)  # Compute shaders came with 4.3.
    return arcade.Window(960, 540, "Cavern", gl_version=version, antialiasing=False)


if __name__ == "__main__":
    open_window().run(Cavern())
