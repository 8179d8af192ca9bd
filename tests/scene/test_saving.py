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
