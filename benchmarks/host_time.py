"""What each gallery scene costs the host, beside an earlier release: python benchmarks/host_time.py [SCENE...]

Mesa's no-op driver takes every GL call and does none of the work. Each side plays in a process of its own, and they take
turns of a few frames, so that a busy spell slows both. It needs the project's git history.
"""

import argparse
import ctypes
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "c13b09a"
NO_OP_DRIVER = {"GALLIUM_NOOP": "1"}
# Mesa 22.3's no-op driver crashes on a batch's partial uploads when it is threaded, and on transform feedback
# when it is not. So only batches are timed with this.
UNTHREADED = NO_OP_DRIVER | {"GALLIUM_THREAD": "0"}
M_PERTURB = -6  # Of glibc's mallopt.
WARM_UP, TURNS, FRAMES_A_TURN = 60, 20, 8


def serve():
    """Load each scene that is given on a line, and time some frames for each empty line. Any release can run this."""
    import pyglet

    pyglet.options.debug_gl = False
    import arcade

    import kinescene
    from kinescene.gpu.device import Device

    arcade.Window(1280, 720, gl_version=(4, 5), antialiasing=False, visible=False)
    Device.refusal = lambda device, backend: None  # The self-test cannot pass on a driver that does nothing.

    def frame():
        start, end = time.thread_time(), scene.time + 1 / 60 - 1e-6
        while scene.time < end:
            scene.step()
        scene.draw()
        return (time.thread_time() - start) * 1000

    for line in sys.stdin:
        is_new = bool(line.strip())
        # The driver's buffers read back whatever malloc left in them, so it gives zeros while they are made.
        ctypes.CDLL(None).mallopt(M_PERTURB, 255 * is_new)
        if is_new:
            name, backend = json.loads(line)
            scene = kinescene.load(name, backend=backend)
        print(statistics.mean(frame() for _ in range(WARM_UP if is_new else FRAMES_A_TURN)), flush=True)


def paths_of(root):
    """The environment in which Python imports the checkout at `root`."""
    return {"PYTHONPATH": os.pathsep.join(str(root / folder) for folder in ("engine", "effects"))}


@contextmanager
def player(root, driver):
    """Gives a function that sends a line to a process that runs the checkout at `root`."""
    environment = os.environ | driver | paths_of(root) | {"ARCADE_HEADLESS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, __file__, "--serve"], env=environment, **pipes) as process:

        def ask(line=""):
            print(line, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield ask


@contextmanager
def checkout(commit):
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def race(pairs, backend, rival=ROOT, driver=NO_OP_DRIVER):
    """The milliseconds a frame of each pair of scenes. The second of a pair is played by the checkout `rival`."""
    with player(ROOT, driver) as ours, player(rival, driver) as theirs:
        for pair in pairs:
            for side, scene in zip((ours, theirs), pair):
                side(json.dumps([scene, backend]))
            turns = [(ours(), theirs()) for _ in range(TURNS)]  # Each is a mean, so that rare work counts.
            first = statistics.median(turn[0] for turn in turns)
            yield first, first * statistics.median(b / a for a, b in turns)


def against_release(scenes, backend, driver=NO_OP_DRIVER):
    with checkout(RELEASE) as old:
        yield from race(zip(scenes, scenes), backend, old, driver)


def gallery():
    return sorted(path.stem for path in (ROOT / "scenes").glob("[!_]*.yaml"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*")
    parser.add_argument("--backend", default="compute,feedback")
    options = parser.parse_args()
    scenes = options.scenes or gallery()
    print(f"| Scene | Backend | Now, ms | {RELEASE}, ms | Speed |\n" + "|---" * 5 + "|")
    for backend in options.backend.split(","):
        speeds = []
        for scene, (now, before) in zip(scenes, against_release(scenes, backend)):
            speeds.append(before / now)
            print(f"| `{scene}` | {backend} | {now:.2f} | {before:.2f} | {speeds[-1]:.1f}× |", flush=True)
        print(f"| The median | {backend} | | | {statistics.median(speeds):.1f}× |")


if __name__ == "__main__":
    serve() if "--serve" in sys.argv else main()
