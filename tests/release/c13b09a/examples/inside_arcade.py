"""A scene drawn between sprites in your own arcade.View: python examples/inside_arcade.py"""

import sys

import arcade

import kinescene


class Game(arcade.View):
    def __init__(self):
        super().__init__(background_color=(10, 12, 30))
        # It uses the GL context of the window that is already open.
        self.fountain = kinescene.load("fountain", overrides={"sparks.count": 40_000, "post": []})
        self.behind = arcade.SpriteSolidColor(
            self.width, self.height // 4, self.width / 2, self.height / 8, (30, 50, 40)
        )
        self.in_front = arcade.SpriteSolidColor(40, 80, self.width / 2 + 30, self.height / 4, (240, 80, 60))

    def on_update(self, delta_time):
        self.fountain.update(delta_time)

    def on_draw(self):
        self.clear()
        arcade.draw_sprite(self.behind)
        self.fountain.draw(transparent=True)
        arcade.draw_sprite(self.in_front)


if __name__ == "__main__":
    version = (4, 1) if sys.platform == "darwin" else (4, 3)  # Compute shaders came with 4.3.
    arcade.Window(960, 540, "Kinescene inside arcade", gl_version=version).show_view(Game())
    arcade.run()
