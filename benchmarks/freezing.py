"""Go through the gallery in a real window, with empty shader caches, and time every frame. It needs Xvfb.

python benchmarks/freezing.py [SCENE...]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

SECONDS_A_SCENE, SIZE = 4.0, "1280x720"


def play(scenes):
    """Prints each frame's scene, its seconds, those of them spent on loading, and the programs made outside that."""
    from kinescene.cli.main import main
    from kinescene.gpu.context import import_arcade

    arcade = import_arcade()
    from kinescene.gpu.passes.commands import Commands
    from kinescene.window.window import SceneWindow

    on_draw, new_program, late, shown = SceneWindow.on_draw, Commands._new_program, [], {}

    def counted(commands, label, *arguments):
        late.extend([] if commands.passes.pacer else [label])
        return new_program(commands, label, *arguments)

    def timed(window):
        start, manager = time.perf_counter(), window.manager
        on_draw(window)
        window.device.finish()
        now, name = time.perf_counter(), manager.showing.scene.path.stem
        print(
            json.dumps([name, now - start, window._loading_seconds, late, manager.is_changing_scene]),
            flush=True,
        )
        late.clear()
        if (
            manager.showing.viewer
            and now - shown.setdefault(name, now) > SECONDS_A_SCENE
            and not manager.loads.current
        ):
            window.next_scene() if manager.index + 1 < len(manager.scenes) else arcade.exit()

    SceneWindow.on_draw, Commands._new_program = timed, counted
    main(["run", "--size", SIZE, *scenes])


def frames(scenes):
    from host import virtual_screen

    with virtual_screen() as display, tempfile.TemporaryDirectory() as folder:
        caches = {"MESA_SHADER_CACHE_DIR": f"{folder}/mesa", "KINESCENE_CACHE": f"{folder}/kinescene"}
        environment = (
            {key: value for key, value in os.environ.items() if key != "ARCADE_HEADLESS"} | display | caches
        )
        lines = subprocess.check_output(
            [sys.executable, __file__, "--play", *scenes], env=environment, text=True
        )
    return [json.loads(line) for line in lines.splitlines()]


def main():
    by_scene = {}
    for name, *frame in frames(sys.argv[1:]):
        by_scene.setdefault(name, []).append(frame)
    print(
        "| Showing | Usual frame, ms | Longest, ms | Longest share of loading, ms | Longest with a late program, ms |\n"
        + "|---" * 5
        + "|"
    )
    for name, rows in by_scene.items():
        usual = statistics.median(whole - loading for whole, loading, _, _ in rows)
        late = max(((whole - loading, labels) for whole, loading, labels, _ in rows if labels), default=None)
        figures = usual, max(row[0] for row in rows), max(row[1] for row in rows)
        last = f"{late[0] * 1000:.0f} ({', '.join(late[1])})" if late else ""
        print(f"| `{name}` |", " | ".join(f"{seconds * 1000:.0f}" for seconds in figures), "|", last, "|")


if __name__ == "__main__":
    play(sys.argv[2:]) if "--play" in sys.argv else main()
