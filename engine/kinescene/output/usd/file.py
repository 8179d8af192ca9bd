"""The file that a USD export goes to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from kinescene.errors import KinesceneError, UsageError
from kinescene.output.files import replacing
from kinescene.runtime.simulation import Simulation

if TYPE_CHECKING:
    from kinescene.output.usd.writer import UsdWriter

USD_SUFFIXES = (".usd", ".usda", ".usdc")


@contextmanager
def usd_file(
    path: Path, simulation: Simulation, frames_a_second: float, say: Callable[[str], None]
) -> Iterator["UsdWriter"]:
    """Frames go to a binary layer, which lets go of each once it is saved. Text is made from that at the end."""
    try:
        from pxr import Sdf, Tf
    except ImportError:
        raise UsageError('USD needs usd-core: pip install "kinescene[usd]"') from None
    from kinescene.output.usd.writer import UsdWriter

    with replacing(path) as partial:
        partial.touch()  # A folder that cannot be written is better found now.
        binary = partial.with_suffix(".usdc") if path.suffix.lower() == ".usda" else partial
        writer = None
        try:
            writer = UsdWriter(Sdf.Layer.CreateNew(str(binary)), path, simulation, frames_a_second, say)
            yield writer
            writer.finish(None if binary == partial else partial)
        except Tf.ErrorException:
            raise KinesceneError(f"cannot write {path}; is the disk full?") from None
        finally:
            if writer:
                writer.close()
            if binary != partial:
                binary.unlink(missing_ok=True)
