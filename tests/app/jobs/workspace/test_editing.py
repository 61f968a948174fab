import tomllib
from datetime import date

import pytest
from hypothesis import given, strategies as st

from bayescorr import InputError
from bayescorr.app.jobs.workspace.editing import Conflict, EditedFile, line_of
from tests.support import ROOT

EXAMPLES = sorted(ROOT.glob("data/examples/*/*.toml"))
CHANGES = [
    (("built",), date(1984, 6, 30)),
    (("design_life",), 80),
    (("concrete", "density"), 2300),
    (("concrete", "binder"), None),
    (("zones", 'a "b" #c', "outline"), [[0, 0], [1, 0], [1, 1.5]]),
    (("zones", "joints"), None),
    (("limit_states", "cracking"), False),
    (("limit_states", "depassivation", "beta"), 1.5),
    (("member",), {"type": "sections", "sections": [{"name": "s"}]}),
    (("member",), False),
    (("project", "conclusions"), 'Two\nlines \\ "quoted" # no comment'),
    (("inventory", "columns", "concrete", "binder"), "Cement type"),
    (("costs", "failure", "cracking"), 1e6),
    (("data",), None),
]


def edited(folder, raw):
    (folder / "model.toml").write_bytes(raw)
    return EditedFile(folder / "model.toml", folder)


def comments(text):
    return [line.strip() for line in text.splitlines() if line.lstrip().startswith("#")]


@given(st.sampled_from(EXAMPLES), st.lists(st.sampled_from(CHANGES), max_size=4))
def test_any_edits_of_an_example_keep_its_comments_and_other_keys(tmp_path_factory, example, changes):
    file = edited(tmp_path_factory.mktemp("edit"), example.read_bytes())
    before = file.content
    for key, value in changes:
        file.change({key: value})
        assert file.get(*key) == value
    untouched = set(before) - {key[0] for key, _ in changes}
    assert {key: file.content[key] for key in untouched} == {key: before[key] for key in untouched}
    assert comments(file.text) == comments(example.read_text("utf-8"))


def test_line_ends_unknown_keys_and_the_next_tables_comment_stay(tmp_path):
    text = 'mine = 1  # odd\n[[data]]\nfile = "a"\n\n# about b\n[[data]]\nfile = "b"\n'
    file = edited(tmp_path, text.replace("\n", "\r\n").encode())
    file.change({("data", 0): None, ("data", 0, "columns", "core"): "Kern", ("data", 0, "columns", "depth"): "D"})
    written = file.path.read_bytes().decode()
    assert tomllib.loads(written) == {"mine": 1, "data": [{"file": "b", "columns": {"core": "Kern", "depth": "D"}}]}
    assert ("# odd\r\n" in written, "# about b\r\n" in written, written.count("\n")) == (
        True,
        True,
        written.count("\r\n"),
    )


def test_another_programs_edit_is_never_overwritten(tmp_path):
    file = edited(tmp_path, b"built = 1990\n")
    file.path.write_text("built = 1985\n")
    with pytest.raises(Conflict):
        file.change({("horizon",): 50})
    assert file.path.read_text() == "built = 1985\n"


def test_a_faulty_text_is_not_edited_by_the_form(tmp_path):
    with pytest.raises(InputError, match="Mend that first"):
        edited(tmp_path, b"built = \n").change({("horizon",): 50})


@pytest.mark.parametrize(
    ("key", "line"),
    [("built", 1), ("data[2].age", 6), ("data[2].unit", 5), ("zones.a.exposure", 8), ("exposure", 8), ("x", None)],
)
def test_a_key_is_found_at_its_line(key, line):
    assert line_of('built = 1\n[[data]]\nage = 1\n\n[[data]]\nage = 2\n[zones.a]\nexposure = "x"\n', key) == line
