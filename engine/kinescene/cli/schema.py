"""`kinescene schema`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from kinescene.cli import options as shared
from kinescene.output.files import replacing
from kinescene.scene.schema import scene_schema


def schema(
    out: Annotated[Path | None, typer.Option(help="Write it to this file.")] = None,
    plugins: shared.Plugins = None,
    as_json: shared.Json = True,
) -> None:
    """Print the JSON Schema of scenes, for editors."""
    text = json.dumps(scene_schema(shared.scene_loader(plugins=plugins).registry), indent=1)
    if out is None:
        print(text)
        return
    with replacing(out) as partial:
        partial.write_text(text, "utf-8")
