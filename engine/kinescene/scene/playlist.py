"""A file that runs scenes in order."""

from typing import Annotated, Literal

from annotated_types import Gt
from pydantic import BeforeValidator

from kinescene.params.params import Field, Params
from kinescene.params.values import Seconds
from kinescene.scene.description import FORMAT_VERSION

_USUAL_SECONDS = 30.0


def _as_item(value: object) -> object:
    return {"scene": value} if isinstance(value, str) else value


class PlaylistItem(Params):
    scene: str = Field(description="A file, relative to the playlist, or a gallery name.")
    duration: Annotated[Seconds, Gt(0)] | None = Field(
        None, "The default is the scene's own length, or 30 s."
    )
    transition: Literal["fade", "wipe", "cut"] = Field("fade", "How it comes in.")
    transition_time: Seconds = Field(1, "How long that takes.")

    def length(self, scenes_own: float | None) -> float:
        return self.duration or scenes_own or _USUAL_SECONDS


class Playlist(Params):
    version: int = Field(FORMAT_VERSION, "The version of the format.", ge=1)
    playlist: list[Annotated[PlaylistItem, BeforeValidator(_as_item)]] = Field(
        description="In order.", min_length=1
    )
    loop: bool = Field(True, "Start again after the last; otherwise the window closes.")
