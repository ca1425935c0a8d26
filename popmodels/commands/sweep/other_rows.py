"""Rows under a header that are no sets of values: units and totals."""

import re
from collections.abc import Sequence

_TOTAL = (
    r"(?:grand |sub)?totals?|sum|totale|summe|gesamt|somme|suma|jumlah|итого|всего|合[计計]|합계"
)
_MEAN = r"mean|average|avg|mittelwert|moyenne|promedio|rata-rata|среднее|平均值?|평균"
_STATISTIC = r"median|min(?:imum)?|max(?:imum)?|count|sd|se|std|st(?:d\.? ?)?dev"
_SUMMARY = re.compile(rf"({_TOTAL}|{_MEAN}|{_STATISTIC})\.? ?(?:\(.*\))?:?")
_BAD_VALUE = re.compile(r"n/?a|nan|null|none|true|false|[+-]?inf(?:inity)?|[=#].*")
_UNIT = re.compile(r"[-–—%]|[(\[].*[)\]]|(?:1 ?/ ?|10\^\d+ ?|[/°])?[^\W\d].*")


def holds_units(row: Sequence[str], columns: Sequence[int]) -> bool:
    """Whether the value columns hold only such text as kg, 1/day or [-].

    A row with a number, or with a mark for a missing one, is data, and its faults are reported.
    """
    cells = [row[i].casefold() for i in columns if row[i]]
    if not "".join(cells).strip("-–—"):  # dashes beside a label are missing values
        return bool(cells) and not "".join(row).strip("-–—")
    return all(_UNIT.fullmatch(cell) and not _BAD_VALUE.fullmatch(cell) for cell in cells)


def count_summaries(rows: Sequence[Sequence[str]]) -> int:
    """How many of the last rows sum up the others.

    Cases may be labelled "max" or "mean" too. So the rows must include a total or a mean, some
    other rows must come before them, and only a total may repeat an earlier row's label.
    """
    words = [_summary_word(row) for row in rows]
    last = []
    while words and words[-1]:
        if words.count(words[-1]) > 1 and not re.fullmatch(_TOTAL, words[-1]):
            break
        last.append(words.pop())
    certain = any(re.fullmatch(f"{_TOTAL}|{_MEAN}", word) for word in last)
    return len(last) if words and certain else 0


def _summary_word(row: Sequence[str]) -> str:
    matches = (_SUMMARY.fullmatch(cell.casefold()) for cell in row)
    return next((match[1] for match in matches if match), "")
