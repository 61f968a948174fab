import pytest

from bayescorr.app.web import fields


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
