import pytest

from hlctdp.sheets import plain_cell, safe_cell


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1", " =1"])
def test_formulas_are_disarmed_reversibly(text):
    assert safe_cell(text) == "'" + text
    assert plain_cell(safe_cell(text)) == text


@pytest.mark.parametrize("value", ["İzmir", "'s-Hertogenbosch", "a=b", "", -1.5, None])
def test_everything_else_passes(value):
    assert safe_cell(value) == value
    assert plain_cell(str(value)) == str(value)
