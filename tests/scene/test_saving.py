"""Whatever can be read can be edited and saved."""

import pytest

from kinescene.scene.document import Document
from kinescene.scene.edits import Edit
from kinescene.scene.saving import edited_files


@pytest.mark.parametrize(
    "text",
    [
        "seed:\t1\nname: OLD\t# Tabs.\n",
        "name: OLD\n---\n",
        "x-a: &a 1\nx-b: &a 2\nseed: *a\nname: OLD\n",
        "{fog: t>1?1:0, name: OLD}\n",
    ],
)
@pytest.mark.parametrize("old", ["a", "2024-13-45", "="])
def test_yaml_that_only_our_reader_takes(write, text, old):
    path = write(text.replace("OLD", old))
    assert edited_files(path, [Edit("set", ("name",), "b")]) == {path: text.replace("OLD", "b").encode()}


def test_any_text_reads_back(write):
    path, name = write("name: a\n"), 'Größe "\\\n\x7f\u4e2d\U0001f600'
    path.write_bytes(edited_files(path, [Edit("set", ("name",), name)])[path])
    assert Document.read(path).data == {"name": name}


def test_a_key_that_was_removed_can_be_set_again(write):
    document = Document.read(write("camera: {fov: 30}"))
    Edit("remove", ("camera", "fov")).apply(document)
    Edit("set", ("camera", "fov"), 60).apply(document)
    assert document.data == {"camera": {"fov": 60}}


LINES = "forces: [\n  {type: drag},  # air, thin,\n  # between\n  {type: vortex}  # swirl\n]\n"


@pytest.mark.parametrize(
    ("text", "edit", "expected"),
    [
        (
            LINES,
            Edit("add", ("forces",), {"type": "gravity"}),
            LINES.replace("}  # swirl", "},  # swirl\n  {type: gravity}"),
        ),
        (
            "forces: [  # none\n]\n",
            Edit("add", ("forces",), {"type": "drag"}),
            "forces: [  # none\n  {type: drag},\n]\n",
        ),
        (LINES, Edit("remove", ("forces", 0)), LINES.replace("  {type: drag},  # air, thin,\n", "")),
        (LINES, Edit("remove", ("forces", 1)), LINES.replace("  {type: vortex}  # swirl\n", "")),
        (
            "camera: {fov: 30,  # wide,\n  roll: 2}\n",
            Edit("remove", ("camera", "roll")),
            "camera: {fov: 30,  # wide,\n  }\n",
        ),
        (
            "camera: {\n  fov: 30  # wide\n}\n",
            Edit("set", ("camera", "roll"), 2),
            "camera: {\n  fov: 30,  # wide\n  roll: 2\n}\n",
        ),
        (
            'background: [\n  "#ff0000",  # hot\n  blue,  # cold\n]\nfog: 1\n',
            Edit("set", ("background",), "red"),
            "# hot\n# cold\nbackground: red\nfog: 1\n",
        ),
    ],
)
def test_comments_inside_brackets_are_kept(write, text, edit, expected):
    path = write(text)
    assert edited_files(path, [edit])[path].decode().replace("\r", "") == expected


@pytest.mark.parametrize(
    ("encoding", "written"),
    [("utf-8", "Café 夜 😀"), ("utf-16", "Café 夜 😀"), ("cp1252", r"Café \u591c \U0001f600")],
)
def test_text_is_written_as_typed_where_the_encoding_has_its_letters(tmp_path, encoding, written):
    (path := tmp_path / "a.yaml").write_bytes("name: a  # Größe\n".encode(encoding))
    path.write_bytes(edited_files(path, [Edit("set", ("name",), "Café 夜 😀")])[path])
    assert path.read_bytes().decode(encoding) == f'name: "{written}"  # Größe\n'
    assert Document.read(path).data == {"name": "Café 夜 😀"}
