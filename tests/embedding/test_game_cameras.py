"""A 3D game's own view, projection and depth buffer. Expected pixels come from projecting points with NumPy."""

import numpy as np
import pytest

import kinescene
from kinescene.gpu.context import current_device
from support import particle

SIZE = (96, 64)
EYE, GREY = np.array([3.0, 2.0, 6.0]), (90, 90, 90)
DOT = {"color": "lime", "size": 0.7, "softness": 0, "blend": "alpha"}
BOX = {"type": "box", "size": 1, "material": {"color": "red", "lit": False}}


def look_at(eye, target=(0, 0, 0)):
    back = kinescene.unit(np.subtract(eye, target))
    right = kinescene.unit(np.cross((0, 1, 0), back))
    view = np.eye(4)
    view[:3, :3] = right, np.cross(back, right), back
    view[:3, 3] = -view[:3, :3] @ eye
    return view


def frustum(left, right, bottom, top, near=0.5, far=50):
    """As glFrustum, with the sides given one metre away."""
    across, up = right - left, top - bottom
    depth = (-1, -2 * near) if far == np.inf else ((far + near) / (near - far), 2 * far * near / (near - far))
    return np.array(
        [
            [2 / across, 0, (right + left) / across, 0],
            [0, 2 / up, (top + bottom) / up, 0],
            [0, 0, *depth],
            [0, 0, -1, 0],
        ]
    )


def ortho(left, right, bottom, top, near=-3, far=30):
    low, high = np.array([left, bottom, -near]), np.array([right, top, -far])
    matrix = np.diag([*(2 / (high - low)), 1])
    matrix[:3, 3] = -(high + low) / (high - low)
    return matrix


USUAL = frustum(-0.45, 0.45, -0.3, 0.3)
REVERSED = np.array(
    [USUAL[0], USUAL[1], [0, 0, 0, 0.5], USUAL[3]]
)  # From 1 at the near plane to 0 at infinity.
PROJECTIONS = {
    "usual": USUAL,
    "off axis": frustum(-0.3, 0.6, -0.35, 0.25),
    "upside down": frustum(-0.45, 0.45, 0.3, -0.3),
    "no far plane": frustum(-0.45, 0.45, -0.3, 0.3, far=np.inf),
    "reversed": REVERSED,
    "orthographic": ortho(-2.5, 3.5, -2.2, 1.8),
}


class Game:
    """It has drawn a grey wall over the left half of its view, as far away as the origin is."""

    def __init__(self, projection, view=None, offset=(0, 0)):
        from pyglet import gl

        if projection is REVERSED and current_device().version < (4, 5):
            pytest.skip("glClipControl came with OpenGL 4.5")
        self.gl, self.offset, self.projection = gl, offset, projection
        self.view = look_at(EYE) if view is None else view
        context, size = current_device().window.ctx, tuple(np.add(SIZE, offset).tolist())
        self.target = context.framebuffer(
            color_attachments=[context.texture(size)], depth_attachment=context.depth_texture(size)
        )

    def project(self, point):
        """A pixel's x and y, and what the depth buffer holds."""
        clip = self.projection @ self.view @ (*point, 1)
        x, y, z = clip[:3] / clip[3]
        pixel = (np.array([x, y]) + 1) / 2 * SIZE + self.offset
        return *pixel, z if self.projection is REVERSED else (z + 1) / 2

    def draw(self, scene, wall_until=None):
        gl, is_reversed = self.gl, self.projection is REVERSED
        with self.target.activate():
            gl.glViewport(*self.offset, *SIZE)
            gl.glDisable(gl.GL_SCISSOR_TEST)
            gl.glDepthMask(True)
            for color, depth in (((0, 0, 0), float(not is_reversed)), (GREY, self.project((0, 0, 0))[2])):
                gl.glClearBufferfv(gl.GL_COLOR, 0, (gl.GLfloat * 4)(*np.divide(color, 255), 1))
                gl.glClearBufferfv(gl.GL_DEPTH, 0, gl.GLfloat(depth))
                gl.glEnable(gl.GL_SCISSOR_TEST)
                gl.glScissor(0, 0, int(self.project((0, 0, 0))[0]) if wall_until is None else wall_until, 999)
            if is_reversed:
                gl.glClipControl(gl.GL_LOWER_LEFT, gl.GL_ZERO_TO_ONE)
                gl.glDepthFunc(gl.GL_GREATER)
            try:
                self.before = self.depths()
                scene.draw(view=self.view.T.ravel(), projection=self.projection.T)
            finally:
                if is_reversed:
                    gl.glClipControl(gl.GL_LOWER_LEFT, gl.GL_NEGATIVE_ONE_TO_ONE)
                    gl.glDepthFunc(gl.GL_LESS)
        self.pixels = np.frombuffer(self.target.read(components=3), np.uint8).reshape(
            *self.target.size[::-1], 3
        )

    def depths(self):
        found, gl = np.zeros(self.target.size[::-1], np.float32), self.gl
        with self.target.activate():
            gl.glReadPixels(0, 0, *self.target.size, gl.GL_DEPTH_COMPONENT, gl.GL_FLOAT, found.ctypes.data)
        return found

    def color_at(self, point):
        x, y, _ = self.project(point)
        return tuple(self.pixels[int(y), int(x)].tolist())

    def place(self, right, up, back):
        """From the origin, along the camera's axes."""
        return (np.array([right, up, back]) @ self.view[:3, :3]).tolist()


@pytest.mark.parametrize("name", PROJECTIONS)
def test_the_games_wall_hides_what_is_behind_it_and_no_more(play, backend, name):
    game = Game(PROJECTIONS[name], offset=(8, 4))
    hidden, in_front, beside = game.place(-1, 1, -0.1), game.place(-1, 0, 0.1), game.place(1, -1, -2)
    effects = [particle(place, name=f"p{k}", **DOT) for k, place in enumerate((hidden, in_front, beside))]
    game.draw(play(backend, background="blue", effects=effects))
    assert [game.color_at(place) for place in (hidden, in_front, beside)] == [GREY, (0, 255, 0), (0, 255, 0)]
    assert game.color_at(game.place(1, 1, 0)) == (0, 0, 0)
    rows, columns = np.nonzero((game.pixels == (0, 255, 0)).all(axis=2)[:, int(game.project((0, 0, 0))[0]) :])
    middle = columns.mean() + 0.5 + int(game.project((0, 0, 0))[0]), rows.mean() + 0.5
    assert middle == pytest.approx(game.project(beside)[:2], abs=0.5)
    assert np.array_equal(game.depths(), game.before)


@pytest.mark.parametrize("name", PROJECTIONS)
def test_solids_are_hidden_by_the_games_depths_and_written_among_them(play, gl_backend, name):
    game = Game(PROJECTIONS[name], look_at((0, 0, 6.0)))
    sunk, proud = (-0.9, 0.9, -0.6), (-0.9, -0.6, 0)
    boxes = [BOX | {"position": list(place)} for place in (sunk, proud, (1.2, 0, -2))]
    game.draw(play(gl_backend, colliders=boxes))
    assert [game.color_at(each["position"]) for each in boxes] == [GREY, (255, 0, 0), (255, 0, 0)]
    depths = game.depths()
    for face in ((-0.9, -0.6, 0.5), (1.2, 0, -1.5), (-0.9, 0.9, 0)):
        x, y, depth = game.project(face)
        assert depths[int(y), int(x)] == pytest.approx(depth, abs=1e-5)
    assert np.array_equal(*(each[(game.pixels == GREY).all(axis=2)][:50] for each in (depths, game.before)))


@pytest.mark.parametrize("name", PROJECTIONS)
def test_a_pixels_ray_goes_through_what_it_shows(play, name):
    game, place = Game(PROJECTIONS[name], offset=(8, 4)), np.array([0.7, -0.4, 1.1])
    scene = play(
        "cpu", effects=[{"type": "bodies", "bodies": [{"shape": "sphere", "position": place.tolist()}]}]
    )
    game.draw(scene)
    origin, direction = scene.ray(*game.project(place)[:2])
    assert direction == pytest.approx(kinescene.unit(place - origin), abs=1e-6)
    assert scene.effect("bodies").cast_ray(origin, direction).body == 0


def test_a_game_with_the_scenes_own_camera_gets_the_scenes_own_picture(play):
    slope = np.tan(np.radians(20))
    game = Game(frustum(-1.5 * slope, 1.5 * slope, -slope, slope, 0.07, 1400))
    scene = play(
        camera={"position": EYE.tolist(), "target": [0, 0, 0], "fov": 40},
        ground={"height": -1},
        colliders=[{"type": "sphere", "visible": True}],
        effects=[particle((1, 0, 1), soft_edge=0.5, **DOT)],
    )
    own = scene.picture(SIZE, transparent=True)[::-1].astype(float)
    game.draw(scene, wall_until=0)
    assert np.abs(game.pixels - own[..., :3] * own[..., 3:] / 255).mean() < 0.5 < game.pixels.std() / 20


SKEWED = USUAL @ np.array([[1, 0.3, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"view": np.eye(4)}, "both view and projection"),
        ({"view": look_at(EYE), "projection": USUAL.T}, "view is not .* transpose it"),
        ({"view": np.eye(4), "projection": USUAL}, "projection is not .* transpose it"),
        ({"view": np.eye(3), "projection": USUAL.T}, "view takes 16 numbers"),
        ({"view": "front", "projection": USUAL.T}, "view takes 16 numbers"),
        ({"view": np.eye(4) * np.nan, "projection": USUAL.T}, "not finite"),
        ({"view": np.diag([0, 0, 0, 1]), "projection": USUAL.T}, "show nothing"),
        ({"view": np.eye(4), "projection": SKEWED.T}, "skewed"),
    ],
)
def test_wrong_matrices_are_refused(play, given, message):
    with pytest.raises(kinescene.KinesceneError, match=message):
        play(effects=[particle()]).draw(**given)


def test_a_ray_needs_a_drawing_and_a_pixel(play):
    for pixel, message in (((1, 1), "there has been none"), (("1", 1), "a pixel's x and y")):
        with pytest.raises(kinescene.KinesceneError, match=message):
            play("cpu").ray(*pixel)
