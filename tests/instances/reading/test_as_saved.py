"""A file as people save it gives the clean file's result, or a message that names the cause."""

import re
import unicodedata

import pytest

from hlctdp.errors import InputError
from tests.instances.samples import (
    BOTH,
    DISTANCE,
    FLOW,
    NAMES,
    assert_sample,
    assumed,
    labelled,
    lines,
    long,
    read,
)

TABLES = {
    "matrix": labelled(FLOW),
    "bare": FLOW.tolist(),
    "list": [["origin", "destination", "flow"], *long(FLOW, names=NAMES)],
}


def numbers(rows, spell):
    return [[spell(value) if isinstance(value, float) else value for value in row] for row in rows]


def grouped(group, mark):
    return lambda value: f"{value:,.10g}".translate({ord(","): group, ord("."): mark})


FORMS = {
    "BOM": lambda rows: lines(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: lines(rows, "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda rows: lines(rows).encode("utf-16-le"),
    "Turkish code page": lambda rows: lines(rows).encode("cp1254"),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", lines(rows)),
    "CRLF": lambda rows: lines(rows).replace("\n", "\r\n"),
    "CR": lambda rows: lines(rows).replace("\n", "\r"),
    "semicolons": lambda rows: lines(rows, ";"),
    "sep line": lambda rows: "sep=;\n" + lines(rows, ";"),
    "padded": lambda rows: lines(rows, " , "),
    "quoted": lambda rows: lines([f'"{value}"' for value in row] for row in rows),
    "quoted between blanks": lambda rows: lines(([f'"{value}"' for value in row] for row in rows), " "),
    "trailing separator": lambda rows: lines([*row, ""] for row in rows),
    "indented": lambda rows: lines(["", *row] for row in rows),
    "decimal commas": lambda rows: lines(numbers(rows, grouped("", ",")), ";"),
    "thousands points": lambda rows: lines(numbers(rows, grouped(".", ",")), ";"),
    "thousands commas": lambda rows: lines(numbers(rows, lambda value: f'"{value:,.10g}"')),
    "thousands blanks": lambda rows: lines(numbers(rows, grouped("\xa0", ",")), "\t"),
    "thousands apostrophes": lambda rows: lines(numbers(rows, grouped("'", ".")), ";"),
    "upper case": lambda rows: lines(rows).upper(),
    "blank rows": lambda rows: lines([[], *rows[:3], [""] * 6, [" "], *rows[3:], [], []]),
    "title": lambda rows: lines([["Parcels sent in 2019", "", ""], ["Year", 2019], [], *rows]),
    "footnote": lambda rows: lines([*rows, [], ["Source: our own count"]]),
    "total row": lambda rows: lines([*rows, ["Total", *[999] * (len(rows[0]) - 1)]]),
    "zeros left blank": lambda rows: lines(numbers(rows, lambda value: value or "")),
    "dashes on the diagonal": lambda rows: lines(numbers(rows, lambda value: value or "-")),
    "workbook": lambda rows: {"Sheet1": rows},
    "workbook, offset": lambda rows: {"Sheet1": [["Parcels"], [], *(["", *row] for row in rows)]},
    "workbook of text": lambda rows: {"Sheet1": numbers(rows, str)},
    "workbook, blank diagonal": lambda rows: {"Sheet1": numbers(rows, lambda value: value or "")},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", TABLES)
def test_saved_forms_read_like_the_clean_file(tmp_path, table, form):
    network = read(tmp_path, flow=FORMS[form](TABLES[table]), distance=lines(labelled(DISTANCE)))
    assert_sample(network)
    assert network.nodes == tuple(NAMES)


def test_totals_on_both_sides_are_left_out_and_said(tmp_path):
    header, *rows = labelled(FLOW)
    table = [[*header, "Total"], *([*row, sum(row[1:])] for row in rows), ["Grand Total", *[1] * 6]]
    network = read(tmp_path, flow=lines(table), distance=lines(labelled(DISTANCE)))
    assert_sample(network)
    assert '"Total" is not data' in assumed(network)


@pytest.mark.parametrize(
    ("table", "sums"), [("bare", FLOW.sum(axis=0).tolist()), ("list", ["", "", FLOW.sum()])]
)
def test_totals_without_a_label(tmp_path, table, sums):
    network = read(tmp_path, flow=lines([*TABLES[table], sums]), distance=lines(labelled(DISTANCE)))
    assert_sample(network)
    assert "is not data" in assumed(network)


def test_a_symmetric_bare_matrix_with_a_blank_diagonal_has_no_header(tmp_path):
    distance = "\n".join([",9,4,7", "9,,6,5", "4,6,,8", "7,5,8,"])
    network = read(tmp_path, flow=lines(FLOW[:4, :4].tolist()), distance=distance)
    assert network.distance[0].tolist() == [0, 9, 4, 7]


def test_decimal_commas_between_blanks(tmp_path):
    assert_sample(read(tmp_path, file=lines(numbers(long(FLOW, DISTANCE), grouped("", ",")), " ")))


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(("cell", "point", "comma"), [("1.250", 1.25, 1250), ("1,250", 1250, 1.25)])
def test_a_mark_that_could_be_either_needs_the_flag(tmp_path, separator, cell, point, comma):
    text = lines([BOTH[0], ["a", "b", cell, 5], ["b", "a", 40, 5]], separator)
    with pytest.raises(InputError, match=f'line 2, column 3: the mark in "{cell}".*--decimal'):
        read(tmp_path, file=text)
    assert read(tmp_path, {"decimal": "point"}, file=text).flow[0, 1] == point
    assert read(tmp_path, {"decimal": "comma"}, file=text).flow[0, 1] == comma


@pytest.mark.parametrize("group", ".,")
def test_whole_numbers_beside_trailing_zeros_mean_thousands(tmp_path, group):
    flows = [TABLES["list"][0], *long(FLOW.round(), names=NAMES)]
    network = read(
        tmp_path, flow=lines(numbers(flows, grouped(group, "")), ";"), distance=lines(labelled(DISTANCE))
    )
    assert network.flow.tolist() == FLOW.round().tolist()
    assert f"12{group}500 is 12500; --decimal" in assumed(network)


def test_mixed_decimal_marks_are_refused(tmp_path):
    with pytest.raises(InputError, match='"2,5" does not fit the decimal point'):
        read(tmp_path, file=lines([BOTH[0], ["a", "b", "2,5", 5.5], ["b", "a", 4.5, 5.5]], ";"))


def test_a_code_page_is_stated_or_asked_for(tmp_path):
    text = "from,to,flow,distance\n{0},Bern,1,2\nBern,{0},3,2\n"
    western = read(tmp_path, file=text.format("Köln").encode("cp1252"))
    assert western.nodes[0] == "Köln"
    assert re.search('cp1252, as in "Köln"; --encoding', assumed(western))
    russian = text.format("Москва").encode("cp1251")
    with pytest.raises(InputError, match=r'line 2: .*"Москва" in cp1251.*--encoding'):
        read(tmp_path, file=russian)
    assert read(tmp_path, {"encoding": "cp1251"}, file=russian).nodes[0] == "Москва"


@pytest.mark.parametrize("name", ["R&D_50% <b>#1</b>", "=1+1", "NA", "#1", "Time", "007", "1.100"])
def test_names_stay_as_they_are(tmp_path, name):
    names = [name, *NAMES[1:]]
    flows = [TABLES["list"][0], *long(FLOW, names=names)]
    network = read(tmp_path, flow=lines(flows), distance=lines(labelled(DISTANCE, names=names)))
    assert network.nodes == tuple(names)
    assert_sample(network)
