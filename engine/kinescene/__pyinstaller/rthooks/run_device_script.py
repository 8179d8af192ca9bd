"""An input starts `sys.executable -P SCRIPT` to read its device. In a frozen game, that would start the game again."""


def _run_device_script() -> None:
    import runpy
    import sys
    from pathlib import Path

    effects = Path(vars(sys)["_MEIPASS"], "kinescene_effects")
    if (
        len(sys.argv) > 2
        and sys.argv[1] == "-P"
        and Path(sys.argv[2]).resolve().is_relative_to(effects.resolve())
    ):
        del sys.argv[:2]
        runpy.run_path(sys.argv[0], run_name="__main__")
        sys.exit()


_run_device_script()
del _run_device_script  # A runtime hook shares its globals with the game.
