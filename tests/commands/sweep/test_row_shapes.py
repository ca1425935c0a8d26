"""Rows with fewer or more cells than the header. No value may land in another column."""

import pytest

from popmodels.commands.sweep.input_table import read_table


@pytest.fixture
def read(tmp_path):
    def read(contents):
        (tmp_path / "t.txt").write_text(contents)
        return read_table(tmp_path / "t.txt", ["K1", "beta"])

    return read


def test_a_blank_among_aligned_cells_is_an_error_in_its_row(read):
    table = read("K1   beta  run\n1.5  0.25  1\n     0.5   2\n2    0.75  3\n")
    assert [bool(fault) for fault in table.faults] == [False, True, False]
    assert read("K1   beta  run\n     0.5   2\n").faults != [""]


def test_a_remark_at_the_end_may_be_blank(read):
    assert read("K1 beta remark\n1 2 dry\n3 4\n").faults == ["", ""]


@pytest.mark.parametrize(
    "contents",
    [
        '"K1" "beta"\n"1" 1.5 0.25\n"2" 2 3\n',
        '"K1" "beta"\n"7" 1.5 0.25\n"4" 2 3\n',  # rows that were selected
        '"K1" "beta"  \r\n"1" 1.5 0.25 \r\n"2" 2 3 \r\n',
        '"K1","beta"\n"1",1.5,0.25\n"2",2,3\n',
        "K1\tbeta\n1\t1.5\t0.25\n2\t2\t3\n",
        "K1 beta\nwet 1.5 0.25\ndry 2 3\n",
        '"site" "K1" "beta"\n"a" "North field" 1.5 0.25\n"b" "" 2 3\n',
        "    K1  beta\n0  1.5  0.25\n1    2     3\n",  # as pandas prints
    ],
)
def test_the_row_names_of_r_are_labels(read, contents):
    table = read(contents)
    assert table.header[-2:] == ["K1", "beta"]
    assert [row[-2:] for row in table.rows] == [["1.5", "0.25"], ["2", "3"]]
    assert table.faults == ["", ""]
    assert "first is a label" in table.notes[0]


@pytest.mark.parametrize(
    "contents", ["K1,beta\n1,5,2\n2,5,3", "site,K1\na,1,5\nb,2,5", "K1 beta\n4 5 6\n7 8 9"]
)
def test_other_long_rows_stay_errors(read, contents):
    assert all(read(contents).faults)
