import random

import pytest

from kinescene.assets.text import ascii_compatible, decode
from support import ROOT

WORDS = [
    "Café",
    "Größe – “x”",
    "5 °C ×",
    "ü",
    "€5",
    "¡¿±²³",
    "夜",
    "Привет",
    "シーンの名前",
    "😀",
    "█▓▒░ ─┼─",
    "a",
]
FORMS = ["name: %s\n", "# %s\n", "a: %s", '{"%s": [1]}']


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_text_reads_back_however_short_or_unlike_prose(encoding):
    chance = random.Random(encoding)
    bodies = ["", "v 0.000000 1.000000 -1.000000\n" * 200, (ROOT / "scenes/fox.yaml").read_text("utf-8")]
    words = WORDS[:6] if encoding == "cp1252" else WORDS
    for _ in range(150):
        line = chance.choice(FORMS) % " ".join(chance.choices(words, k=chance.choice([1, 1, 3])))
        text = "".join(chance.sample([line, chance.choice(bodies)], 2))
        assert decode(text.encode(encoding)).text == text
        assert encoding == "cp1252" or ascii_compatible(text.encode(encoding)) == text.encode()
