"""The keys and the parts of a gamepad that are down."""


class HeldKeys:
    """A tap that begins and ends between two steps is down for one step."""

    def __init__(self) -> None:
        self.amounts: dict[str, float] = {}  # As the coming step sees them.
        self._unseen: set[str] = set()
        self._let_go: set[str] = set()

    def set(self, key: str, amount: float) -> None:
        self._let_go.discard(key)
        if amount:
            self._unseen |= {key} - self.amounts.keys()
            self.amounts[key] = amount
        elif key in self._unseen:
            self._let_go.add(key)
        else:
            self.amounts.pop(key, None)

    def end_step(self) -> None:
        while self._let_go:
            del self.amounts[self._let_go.pop()]
        self._unseen.clear()

    def clear(self) -> None:
        for each in (self.amounts, self._unseen, self._let_go):
            each.clear()
