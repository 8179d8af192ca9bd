"""Which of a scene's effects run as batches."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import groupby

from kinescene.errors import KinesceneError
from kinescene.plugin.effect import Effect
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_state import SharedState

FEWEST_MEMBERS = 4  # Fewer do not repay the tables.
Running = RunningPlugin[Effect]


def form_batches(
    shared: SharedState,
    needs: Mapping[Running, Sequence[Running]],
    followed: Collection[Running],
    fresh: Collection[object],
) -> None:
    """`needs` has every effect in step order, with those that step before it. Only `fresh` ones join.

    An effect that cannot be batched has to see the finished steps of those before it, so no batch spans one.
    """
    if not shared.device or len(needs) < FEWEST_MEMBERS:
        return
    from kinescene.gpu.batches.slices import Batch  # It loads GL.

    needed = {*followed, *(source for sources in needs.values() for source in sources)}
    keys = {
        effect: None if effect in needed or effect.workspace.touched else effect.call(_key_of, effect.plugin)
        for effect in needs
    }
    for can_join, run in groupby(needs, lambda effect: keys[effect] is not None):
        alike: dict[tuple[type, Hashable], list[Running]] = {}
        for effect in run:
            if can_join and effect in fresh:
                alike.setdefault((type(effect.plugin), keys[effect]), []).append(effect)
        for members in (each for each in alike.values() if len(each) >= FEWEST_MEMBERS):
            batch = Batch(shared.device.memory, len(members))
            for number, effect in enumerate(members):
                effect.workspace.batch, effect.workspace.member = batch, number


def _key_of(effect: Effect) -> Hashable | None:
    if not callable(effect.batch_key):
        raise KinesceneError("batch_key must be a method")
    key = effect.batch_key()
    try:
        hash(key)
    except TypeError as error:
        raise KinesceneError(f"batch_key must give numbers, text or tuples of them ({error})") from None
    return key
