import re

import pytest

import bayescorr
from bayescorr.app.web import fields
from bayescorr.app.web.advice import in_the_pages_words


@pytest.mark.parametrize(
    ("text", "value"), [("0,45", 0.45), ("0.450", 0.45), ("300 000", 300_000), ("2.4000", 2.4), ("1e6", 1e6)]
)
def test_a_number_is_read_with_either_decimal_mark(text, value):
    assert fields.number(text) == value


@pytest.mark.parametrize(
    ("type_", "text"),
    [("number", each) for each in ("300,000", "300.000", "1,200,000", "45 mm", "nan", "inf")]
    + [("numbers", "1,5"), ("corners", "0,5 1; 2 3; 4 5"), ("date", "3-4-2024")],
)
def test_what_could_be_misread_is_refused(type_, text):
    with pytest.raises(ValueError, match=r"Write|two ways"):
        fields._READERS[type_](text)


@pytest.mark.parametrize(
    "table",
    [
        "core,age,depth,chloride (%)\nK,30,10,1",
        "core,depth,chloride (% binder)\nK,10,1",
        "core,date,depth,chloride (% binder)\nK,2024-06-30,10,1",
        "core,age,depth,chloride (% concrete)\nK,30,10,0.1",
        "core,age,depth,chloride (% binder)\nK,300,10,1",
        "core,age,depth,other\nK,30,10,1",
    ],
)
def test_the_usual_advice_names_no_flag_and_no_key(table, write):
    with pytest.raises(bayescorr.InputError, match=r"--|\[") as raised:
        bayescorr.check("coastal-site", chloride=write("cores.csv", table))
    assert not re.search(r"--|\[", in_the_pages_words(raised.value.problems[0].advice))
