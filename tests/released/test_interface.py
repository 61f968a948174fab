"""A program written against a release keeps working: nothing recorded may go, and nothing new may be required."""

import json
import re

import pytest

from tests.released import interface
from tests.support import FIXTURES

RELEASED = json.loads((FIXTURES / "released/interface.json").read_text())


@pytest.mark.parametrize("name", RELEASED["exports"])
def test_export(name):
    then, now = RELEASED["exports"][name], interface.exports()[name]
    assert set(then.get("attributes", ())) <= set(now.get("attributes", ()))
    old, new = then.get("arguments", []), now.get("arguments", [])
    optional = {name for name, _, default in old if default == "required"}  # it may gain a default
    new = [[name, kind, "required" if name in optional else default] for name, kind, default in new]
    assert [each for each in new if each in old] == old
    for _, kind, default in (each for each in new if each not in old):
        assert (kind, default != "required") == ("KEYWORD_ONLY", True)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    then, now = RELEASED["flags"][command], interface.flags()[command]
    assert {flag: now[flag][1:] for flag in then} == {flag: rest for flag, (_, *rest) in then.items()}
    assert [flag for flag, (required, _, _) in now.items() if required and not then.get(flag, [False])[0]] == []


@pytest.mark.parametrize("command", RELEASED["json"])
def test_json_keys(command):
    # A new cover's variables are those of its specification, so the results name others.
    lost = set(RELEASED["json"][command]) - set(interface.json_keys(command))
    assert {key for key in lost if not re.search(r"\.(importance|prior_sensitivity)\.repair\.", key)} == set()
