"""What PyInstaller needs to freeze a program that uses Kinescene. It finds this folder by an entry point."""

from pathlib import Path


def hook_folders() -> list[str]:
    return [str(Path(__file__).parent)]
