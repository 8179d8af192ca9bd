import inspect
import json
import re
import struct
import zlib

import jsonschema
import pytest
from pydantic import TypeAdapter, ValidationError

import kinescene
from kinescene import Params, Tick
from kinescene.params.placement import IN_INSTANCE
from kinescene.params.values import Context
from kinescene.runtime.running.registry import KINDS, Registry
from kinescene.runtime.scene_loader import find_scenes
from kinescene.scene.document import Document

TEXT = "name: Café\nforces:\n  - {type: drag, rate: 0.25}\n"


def described(path):
    return kinescene.load(path, backend="cpu")._simulation.scene


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252, which gives 'Café'")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    (tmp_path / "Scène un.YML").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    scene = described(tmp_path)
    assert (scene.name, scene.forces[0].rate.at(Tick())) == ("Café", 0.25)


@pytest.mark.parametrize(
    "name", ["Нево".encode("cp1251"), "筋荡涸".encode("gbk"), "グギオア".encode("cp932"), b"Bo\xeb T\xc3\xa2"]
)
def test_another_code_page_is_never_misread_in_silence(tmp_path, cli, name):
    (tmp_path / "a.yaml").write_bytes(b"seed: 1\nname: " + name)
    assert re.search(r"a\.yaml:2: .*save it as UTF-8", cli("check", "a.yaml")[2])


def test_comments_may_be_in_another_code_page(tmp_path, cli):
    (tmp_path / "a.yaml").write_bytes("seed: 1  # Нево".encode("cp1251"))
    assert cli("check", "a.yaml") == (0, "a.yaml: ok\n", "")


def test_paths_as_windows_writes_them(write, tmp_path):
    (tmp_path / "mes modèles").mkdir()
    (tmp_path / "mes modèles/Tri.OBJ").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    for name in ("mes modèles\\Tri.OBJ", "mes modèles/tri.obj"):
        assert (
            len(
                described(write(f"effects:\n  - type: boids\n    mesh: {name}\n"))
                .effects[0]
                .mesh.load()
                .faces
            )
            == 1
        )


@pytest.mark.parametrize(
    ("text", "key", "expected"),
    [
        ("rate: 1e3", "rate", 1000),
        ("duration: 1e-3", "duration", 0.001),
        ("seed: 1e6", "seed", 1_000_000),
        ("seed: 1_000_000", "seed", 1_000_000),
        ("seed: 010", "seed", 10),
        ("hotkey: 1", "hotkey", "1"),
        ("hotkey: n", "hotkey", "n"),
        ("name: on", "name", "on"),
        ("name: 007", "name", "007"),
        ("name: 1:30", "name", "1:30"),
        ("duration: 1:30", "duration", 90),
        ("antialias: off", "antialias", False),
        ("forces:", "forces", []),
    ],
)
def test_scalars_mean_what_they_say(write, text, key, expected):
    assert getattr(described(write(text)), key) == expected


def test_includes_and_anchors(write, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/base.yaml").write_text(
        "rate: 30\nseed: 1\ncamera: {fov: 20, roll: 5}\nforces: [{type: gravity}]"
    )
    scene = described(
        write(
            "include: parts/base.yaml\nseed: 2\ncamera: {fov: 30}\nx-air: &air {type: drag, rate: 3}\nforces: [*air, {<<: *air, rate: 4}]"
        )
    )
    assert (scene.rate, scene.seed, scene.camera.fov.at(Tick()), scene.camera.roll.at(Tick())) == (
        30,
        2,
        30,
        5,
    )
    assert [force.type for force in scene.forces] == ["gravity", "drag", "drag"]
    assert [force.rate.at(Tick()) for force in scene.forces[1:]] == [3, 4]


BOMB = "a0: &a0 [1, 1, 1, 1]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}, *a{k}, *a{k}]\n" for k in range(14)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("forces:\n\t- type: gravity", ":2: indented with a tab"),
        ("seed: 1\nseed: 2", ":2: seed: duplicate key; it is already set on line 1"),
        (
            "name: é\nbackground: #ff8800",
            ':2: background: #ff8800 starts a YAML comment; put it in quotes: "#ff8800"',
        ),
        ("effects: [{type: particles, color: #ff8800}]", "starts a YAML comment"),
        ("name:\xa0A\nseed: 1", ":1: this line has a no-break space"),
        ("fog: 0,5", "write decimals as 0.5"),
        ("forces: [{type: drag, rate: 0,5}]", "0,5 looks like a decimal comma"),
        ("space: 2d\nforces: [{type: gravity, value: [0, -9,8]}]", "-9,8 looks like a decimal comma"),
        ("fog: .nan", "not a finite number"),
        ("rate: NaN", "not a finite number"),
        ("fog: 1e999", "not a finite number"),
        ("music: song.ogg", "no file 'song.ogg'"),
        ("include: scene0.yaml", "include cycle: scene0.yaml -> scene0.yaml"),
        ("include: gone.yaml", "no file 'gone.yaml'"),
        ("version: 2\nnovelty: 1", "this scene is in format 2"),
        ("name: a\n---\nname: b", "a second YAML document"),
        ("name: !!python/object/apply:os.getcwd []", "tag '!!python/object/apply:os.getcwd' is not allowed"),
        ("#" * 4_200_000, "over the limit of 4 MB"),
        ("a: " + "[" * 100_000, "limit of 64"),
        (BOMB, "limit of 1,000,000 nodes"),
        ("a: &a [*a]", "needs a finished &a"),
        ("fog: " + "t + " * 1001 + "t", "the limit is 4,000"),
        ("effects: [{type: particles, count: 1e9}]", "at most 16,777,216"),
        ("effects: [{type: cloth, resolution: 4096}]", "raise --memory-budget"),
        ('forces: [{type: "\\e[2J[red]"}]', "'\\x1b[2J[red]'"),
    ],
    ids=lambda text: text[:24],
)
def test_mistakes_and_limits_are_explained(refusal, text, message):
    assert message in refusal(text)


def test_a_picture_too_large_is_refused_unread(cli, write, tmp_path):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    (tmp_path / "vast.png").write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", 60000, 60000, 8, 0, 0, 0, 0))
        + chunk(b"IDAT", b"")
    )
    code, _, err = cli("check", write("effects:\n  - {type: particles, texture: vast.png}"))
    assert (code, err.split(".yaml:", 1)[1].strip()) == (
        2,
        "2: texture: cannot read 'vast.png': it is over the limit of 8192 pixels a side",
    )


def test_the_memory_budget_can_be_raised(cli, write):
    call = (
        "simulate",
        write(effects=[{"type": "particles", "count": 100_000}]),
        "--steps",
        0,
        "--out",
        "a.npz",
        "--memory-budget",
    )
    assert (cli(*call, 4)[0], cli(*call, 8)[0]) == (2, 0)


def test_the_schema_takes_the_gallery_and_catches_mistakes(cli):
    validator = jsonschema.Draft202012Validator(json.loads(cli("schema")[1]))
    for path in find_scenes(()):
        # What an instance brings is given a mark that no file holds.
        text = json.dumps(Document.read(path).data)
        validator.validate(
            json.loads(text, object_hook=lambda keys: {k: v for k, v in keys.items() if k != IN_INSTANCE})
        )
    assert not validator.is_valid({"forces": [{"type": "drag", "rat": 1}]})
    assert not validator.is_valid({"effects": [{"type": "particles", "count": "many"}]})


@pytest.mark.parametrize("key", ["background", "horizon", "fog"])
@pytest.mark.parametrize(
    ("included", "own"),
    [([0, 0, 1], [1, 0, 0]), ({"keys": [[0, 0], [1, 1]], "loop": True}, {"keys": [[0, 1]]})],
)
def test_an_included_value_is_replaced_whole(write, key, included, own):
    assert Document.read(write(include=write(**{key: included}).name, **{key: own})).data == {key: own}


@pytest.mark.parametrize("key", ["camera.fov", "ground.height", "backdrop.image", "tracks.file"])
def test_a_key_is_set_in_a_group_that_is_not_written(key):
    (document := Document.of({})).set_from_text(f"{key}=1")
    group, name = key.split(".")
    assert document.data == {group: {name: 1}}


def test_a_set_value_in_another_encoding_is_refused():
    with pytest.raises(kinescene.SceneError, match="--set name: this is not UTF-8"):
        Document.of({}).set_from_text("name=Caf\udce9")


@pytest.mark.parametrize(
    ("text", "line"), [("```yaml\nfog: 1\n```\n", 1), ("fog: 1\n```\n", 2), ("~~~\nfog: 1\n", 1)]
)
def test_a_pasted_code_fence_is_named(refusal, text, line):
    assert re.search(rf"yaml:{line}: [`~]+\w* is a Markdown code fence", refusal(text))


def test_true_is_a_number_nowhere():
    """Every parameter of every built-in type is tried, alone and as the parts of a list."""
    registry = Registry()

    def models(base):
        return [each for model in base.__subclasses__() for each in (model, *models(model))]

    def takes(model, name, value):
        try:
            TypeAdapter(model).validate_python({name: value}, context=Context(catalog=registry))
        except ValidationError as error:
            return not any(detail["loc"][:1] == (name,) for detail in error.errors())
        return True

    assert all(registry.types(kind) for kind in KINDS if kind != "script")
    own = [
        model for model in models(Params) if model.__module__.startswith(("kinescene.", "kinescene_effects."))
    ]
    wrong = [
        f"{model.__name__}.{name}"
        for model in own
        for name in inspect.get_annotations(model).keys() & model.model_fields.keys()
        for truth, number in ((True, 2), ([True] * 2, [2] * 2), ([True] * 3, [2] * 3))
        if "bool" not in str(model.model_fields[name].annotation)
        and takes(model, name, truth)
        and takes(model, name, number)
        and not takes(model, name, "some text" if truth is True else ["some text"] * len(truth))
    ]
    assert len(own) > 40 and not wrong, wrong
