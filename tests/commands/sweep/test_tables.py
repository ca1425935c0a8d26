"""Tables as people save them."""

import zipfile

import openpyxl
import pytest
from helpers import cli
from openpyxl.worksheet.formula import ArrayFormula

from popmodels import InputError
from popmodels.commands.sweep.input_table import read_table

NAMES = ["K1", "beta", "u0"]
CLEAN = "site,K1,beta\nCafé Müller,1.5,0.25\nb,2,1e-3\n"
ROWS = [["Café Müller", "1.5", "0.25"], ["b", "2", "1e-3"]]


@pytest.fixture
def read(tmp_path):
    def read(contents, names=NAMES, **options):
        (tmp_path / "t.csv").write_bytes(
            contents.encode() if isinstance(contents, str) else contents
        )
        return read_table(tmp_path / "t.csv", names, **options)

    return read


@pytest.mark.parametrize(
    "contents",
    [
        *(
            CLEAN.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n,,\n\n"),
        CLEAN.replace("K1,beta", " k1 ,BETA"),
        CLEAN.replace("K1,beta", "K_1,β"),
        CLEAN.replace("K1,beta", r"$K_{1}$,$\beta$"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Runs for K1, second try\nK1\n\n" + CLEAN,
        'site,K1,beta\n"Café Müller","1,5","0,25"\nb,2,1e-3',
    ],
    ids=range(19),
)
def test_the_same_table_however_it_is_saved(read, contents):
    table = read(contents)
    assert (table.header, table.rows, table.faults) == (["site", "K1", "beta"], ROWS, ["", ""])


def test_a_guessed_code_page_is_announced_and_can_be_given(read):
    text = "site,K1\nНовосибирская область,1\nСеверное озеро,2\n"
    assert read(text.encode("cp1251")).rows[0][0] == "Новосибирская область"
    assert "cp1251" in read(text.encode("cp1251")).notes[0]
    assert read("site,K1\nŁódź,1\n".encode("cp1250"), encoding="cp1250").rows[0][0] == "Łódź"


def test_other_cells_settle_a_doubtful_mark(read):
    assert read("K1;beta\n1,500;0,5\n").rows == [["1.500", "0.5"]]
    assert read("K1;beta\n1,500;2\n").rows == [["1,500", "2"]]  # refused later, as ambiguous
    assert "1.500 is ambiguous" in read("K1;beta\n1.500;0,5\n").faults[0]
    assert read('K1,beta\n"1,234.5","1.234,5"\n').rows == [["1234.5", "1234.5"]]
    assert read("K1\n1,5\n2\n").rows == [["1.5"], ["2"]]


def test_a_header_written_as_a_comment_shifts_no_column(read):
    table = read("# K1 beta run\n1.5 2 7 \n")
    assert (table.header, table.rows) == (["K1", "beta", "run"], [["1.5", "2", "7"]])
    assert read("# K1\n7 1.5\n").header == ["#", "K1"]


def test_a_long_row_is_a_fault_of_that_row(read):
    faults = read("K1,beta\n1,5,0,25\n1,2\n").faults
    assert ("0 | 25" in faults[0], faults[1]) == (True, "")


def test_an_exact_name_wins_over_a_look_alike(read):
    assert read("k,K\n1,2\n", ["k", "K"]).header == ["k", "K"]
    assert read("k1,K1\n1,2\n").header == ["k1", "K1"]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "no header"),
        ("1,2\n3,4\n", "no header that names any of K1"),
        ("K1 (kg),beta (1/d)\n1,2\n", "no header"),  # split at spaces, K1 would be 1.2
        ("K1,beta\n", "no rows"),
        ("K1,K1\n1,2\n", "2 columns give K1"),
        ("K1,beta\n1,2\n\nbeta,K1\n2,1\n", "A second header"),
        ('site,K1\n"a,1\nb,2\n', "quote opened in row 2"),
        (b"\xd0\xcf\x11\xe0rest", "old .xls"),
        ("site,K1\nééé,1\n".encode() + b"\xe9,2\n", "UTF-8 but for a byte in line 3"),
        (b"PK\x03\x04rest", "not a readable .xlsx"),
    ],
)
def test_a_bad_file_gets_its_cause(read, contents, message):
    with pytest.raises(InputError, match=message):
        read(contents)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.append(["notes only"])
    for row in (["A title"], [], [None, "site", "K1", "Beta"], [None, "=1+1", 1.5, "0,25"]):
        (book["runs"] if "runs" in book else book.create_sheet("runs")).append(row)
    book.save(path)
    assert read_table(path, NAMES).rows == [["=1+1", "1.5", "0.25"]]
    book.copy_worksheet(book["runs"])
    book.save(path)
    with pytest.raises(InputError, match="Give --sheet"):
        read_table(path, NAMES)
    assert read_table(path, NAMES, sheet="runs").header == ["site", "K1", "beta"]


MARKDOWN = "| site | K1 | beta |\n|:--|--:|:-:|\n| Café Müller | 1.5 | 0.25 |\n| b | 2 | 1e-3 |\n"


@pytest.mark.parametrize(
    ("contents", "note"),
    [
        (CLEAN + "Total,3.5,0.251\n", "totals: 'Total | 3.5 | 0.251'"),
        (CLEAN + "\nMEAN:,1.75,0.1255\nSD,0.35,0.18\n", "'SD | 0.35 | 0.18'"),
        (CLEAN + ",Grand total (n = 2),0.251\n", "totals"),
        (CLEAN + "Итого,3.5,\n", "totals"),
        (CLEAN.replace("beta\n", "beta\n,kg,1/day\n"), "units: 'kg | 1/day'"),
        (CLEAN.replace("beta\n", "beta\nunit,(10³ m²),-\n"), "units"),
        (CLEAN.replace("beta\n", "beta\n,g,%\n"), "units"),
        (CLEAN.replace("beta\n", "beta\n,-,-\n"), "units"),
        (MARKDOWN, "Markdown table"),
        (f"Try these:\n\n{MARKDOWN}\nGood luck.".replace("K1", "**K1**"), "Markdown table"),
        (MARKDOWN.replace("\n| ", "\n").replace(" |\n", "\n"), "Markdown table"),
        (f"Try K1, beta:\n```csv\n{CLEAN}```\nGood luck.".replace("\n", "\r\n"), "fence"),
        (f"~~~\n{MARKDOWN}~~~", "fence"),
    ],
    ids=range(13),
)
def test_what_is_no_data_is_passed_over_and_named(read, contents, note):
    table = read(contents)
    assert (table.header, table.rows, table.faults) == (["site", "K1", "beta"], ROWS, ["", ""])
    assert note in table.notes[0]


@pytest.mark.parametrize(
    "rows",
    [
        "a,1,1\nMean field,2,2",
        "a,1,1\nmax,2,2",
        "min,1,1\nmean,2,2\nmax,3,3",
        "a,1,1\nmean,2,2\nb,3,3\nmean,4,4",
        "a,kg,1\nb,2,2",
        "a,NA,n/a\nb,2,2",
        "a,-,-\nb,2,2",
        "a,#DIV/0!,\nb,2,2",
        "a,1/3,1/2\nb,2,2",
        "a,5 kg,5%\nb,2,2",
    ],
)
def test_data_that_only_look_like_units_or_totals_stay(read, rows):
    table = read(f"site,K1,beta\n{rows}\n")
    assert (table.rows, table.notes) == ([row.split(",") for row in rows.split("\n")], [])


def test_a_fence_inside_a_quoted_cell(read):
    assert read('site,K1\n"see\n```\nx\n```\nabove",1\n').rows == [["see\n```\nx\n```\nabove", "1"]]


def test_a_bar_inside_a_markdown_cell(read):
    assert read(MARKDOWN.replace("| b |", r"| b\|3 |")).rows[1] == ["b|3", "2", "1e-3"]


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1251", ["лес", "поле"]),
        ("cp1251", ["Москва"]),
        ("gbk", ["北京", "上海"]),
        ("gbk", ["样地1", "样地2"]),
        ("cp949", ["서울", "부산"]),
        ("cp949", ["대조군"]),
        ("cp1252", ["été", "forêt"]),
        ("cp1252", ["ação"]),
    ],
)
def test_a_few_labels_in_a_code_page(read, encoding, labels):
    table = read("".join(["site,K1\n", *(f"{label},1.5\n" for label in labels)]).encode(encoding))
    assert [row[0] for row in table.rows] == labels
    assert labels[0] in table.notes[0]


@pytest.mark.parametrize(
    ("encoding", "label"),
    # The bytes of the last three are UTF-8 too.
    [
        ("cp1250", "Łódź"),
        ("cp1252", "été à ação"),
        ("gbk", "学校"),
        ("gbk", "鹿1"),
        ("cp949", "치"),
    ],
)
def test_a_guess_that_may_be_wrong_shows_what_it_did(read, encoding, label):
    table = read(f"site,K1\n{label},1\n".encode(encoding))
    assert table.rows[0][0] in table.notes[0]
    assert "--encoding" in table.notes[0]


@pytest.mark.parametrize("label", ["Café", "µm²", "β", "лес", "学校"])
def test_plain_utf8_needs_no_note(read, label):
    assert read(f"site,K1\n{label},1\n").notes == []


def new_book(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def save(book, path, *changes):
    """Save with each (old, new) replaced in the XML, for what only other programs write."""
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(tmp_path, state):
    book, path = new_book(["K1"], [1]), tmp_path / "t.xlsx"
    old = book.create_sheet("old")
    old.sheet_state, old["A1"], old["B1"], old["A2"], old["B2"] = state, "K1", "beta", 8, 9
    table = read_table(save(book, path), NAMES)
    assert (table.rows, table.notes) == ([["1"]], ["Read the sheet 'Sheet'."])
    assert read_table(path, NAMES, sheet="old").rows == [["8", "9"]]
    with pytest.raises(InputError, match="hidden sheet 'old'"):
        read_table(path, ["beta"])


def test_hidden_rows_are_read_and_announced(tmp_path):
    book = new_book(["K1"], [1], [2])
    book.active.row_dimensions[2].hidden = True
    table = read_table(save(book, tmp_path / "t.xlsx"), NAMES)
    assert table.rows == [["1"], ["2"]]
    assert "hidden rows" in table.notes[0]


def test_a_point_is_doubtful_in_a_workbooks_text_but_not_in_its_numbers(tmp_path):
    book = new_book(["K1", "beta"], ["1.200", "0,5"], [1.234, "0,5"])
    text, number = read_table(save(book, tmp_path / "t.xlsx"), NAMES).faults
    assert ("1.200 is ambiguous" in text, number) == (True, "")


def test_formulas_give_their_saved_values(tmp_path):
    book = new_book(["K1"], ["=1-1"], ["=T(0)"], ["=1+1"])
    changes = [
        (b"1-1</f><v />", b"1-1</f><v>0</v>"),
        (b"1+1</f><v />", b"1+1</f><v>2</v>"),
        (b"><f>T(0)", b' t="str"><f>T(0)'),  # an empty string
    ]
    path = save(book, tmp_path / "t.xlsx", *changes, (b'fullCalcOnLoad="1"', b""))
    assert read_table(path, NAMES).rows == [["0"], ["2"]]
    # In a workbook that was never calculated, 0 only holds the place of a value.
    assert read_table(save(book, path, *changes), NAMES).rows == [["=1-1"], ["2"]]


def test_cells_that_hold_no_number_are_errors_of_their_rows(tmp_path):
    book = new_book(["a"], [0.05], ["#DIV/0!"], [45323], [True], [ArrayFormula("A6", "=SUM(1,2)")])
    book.active["A2"].number_format, book.active["A4"].number_format = "0%", "d-mmm"
    table, out = save(book, tmp_path / "t.xlsx"), tmp_path / "out.csv"
    cli("sweep", "x' = a - x; y' = -y", table, "--out", out, "-p", "x0", 1, "-p", "y0", 1)
    _, percentage, error, date, truth, formula = out.read_text().splitlines()
    assert percentage.startswith("0.05,equilibrium,0.05,")
    assert "got '#DIV/0!'" in error
    assert "got '2024-02-01" in date
    assert "got 'True'" in truth
    assert "a is a formula with no saved value (=SUM(1,2))" in formula
