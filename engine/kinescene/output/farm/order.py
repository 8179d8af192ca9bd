"""All that a worker needs to make any frame of a film."""

import hashlib
import io
import os
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from kinescene.assets.paths import rootless
from kinescene.bundled_files import SHADERS
from kinescene.errors import KinesceneError
from kinescene.gpu.context import current_device
from kinescene.output.film import Film, Format
from kinescene.params.params import walk
from kinescene.render.renderer import Renderer
from kinescene.runtime.files_read import files_read
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.journal import Performance
from kinescene.runtime.loading.rehearsal import rehearse
from kinescene.runtime.running.registry import KINDS, is_built_in
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import Scene
from kinescene.scene.loader import assets_of, check_assets, scenes_reached


@dataclass(frozen=True)
class Order:
    """Paths are whole ones, on the sender's machine."""

    scenes: tuple[str, ...]
    plugins: tuple[str, ...]
    performance: str | None
    options: dict[str, object]  # The rest of a `SceneLoader`.
    form: Format
    home: str
    files: tuple[str, ...]
    name: str = ""  # It differs if anything else here, or any of the files, does.

    @classmethod
    def of(cls, loader: SceneLoader, scenes: Sequence[Scene], form: Format) -> "Order":
        plugins = tuple(os.path.abspath(folder) for folder in loader.plugins if not isinstance(folder, type))
        performance = os.path.abspath(loader.performance.path) if loader.performance else None
        named: list[str | Path] = [
            *plugins,
            *filter(None, [performance]),
            *(
                path
                for first in scenes
                for scene in scenes_reached(first)
                for path in _files_of(replace(loader, say=lambda text: None), scene)
            ),
        ]
        files = sorted({os.path.abspath(file) for path in named for file in _files_in(Path(path))})
        keys = ("backend", "seed", "assignments", "overrides", "memory_budget_mb", "quality")
        options = {key: getattr(loader, key) for key in keys}
        paths = tuple(os.path.abspath(scene.path) for scene in scenes)
        order = cls(paths, plugins, performance, options, form, Path.home().as_posix(), tuple(files))
        digest = hashlib.sha256(repr(order).encode())
        for file in files:
            with open(file, "rb") as opened:
                digest.update(hashlib.file_digest(opened, "sha256").digest())
        return replace(order, name=digest.hexdigest()[:24])

    def parcel(self) -> bytes:
        """Its files, as a zip."""
        with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file in self.files:
                archive.writestr(rootless(file), Path(file).read_bytes())
        return data.getvalue()

    def film(self, root: Path | None, say: Callable[[str], None]) -> Film:
        """`root` is where the parcel was unpacked, if one was sent."""

        def here(path: str) -> Path:
            return root / rootless(path) if root else Path(path)

        loader = SceneLoader(plugins=list(map(here, self.plugins)), say=say, **self.options)  # type: ignore[arg-type]
        loader.performance = Performance(here(self.performance)) if self.performance else None
        return Film(loader.read_all(list(map(here, self.scenes))), loader.start, self.form)


def _files_of(loader: SceneLoader, scene: Scene) -> set[Path]:
    """Only running a plugin shows which shaders it reads. Each worker has its own copy of the bundled ones."""
    check_assets(scene)
    entries = [
        (kind, each) for _, each in walk(scene) for kind in KINDS if isinstance(each, KINDS[kind].Params)
    ]
    if not all(is_built_in(loader.registry.types(kind)[each.type]) for kind, each in entries):
        # If this machine cannot run the scene, a cluster still may, with the plugins' own folders.
        with suppress(KinesceneError), closing(simulation := loader.start(scene)):
            rehearse(
                Controls(simulation), lambda: Viewer(simulation).draw(Renderer(current_device(), (16, 16)))
            )
            return _unbundled(files_read(scene, assets_of(scene), simulation))
    return _unbundled(files_read(scene, assets_of(scene), None))


def _unbundled(files: set[Path]) -> set[Path]:
    return {path for path in files if not path.is_relative_to(SHADERS.resolve())}


def _files_in(path: Path) -> Iterator[Path]:
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        is_litter = any(part.startswith((".", "__pycache__")) for part in file.relative_to(path).parts)
        if file.is_file() and not is_litter:
            yield file
