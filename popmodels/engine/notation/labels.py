"""What people write beside an equation: its number, a label, a unit.

A bracket or a word that no operator joins to the formula is a factor only where it clearly is one.
What is clearly a label is passed over, with a note. The rest is refused with both readings.
"""

import re

from ..model.values import NUMBER
from .expression import FUNCTIONS
from .source import GREEK, LEFT_SIDE, WORD, Source, Statement, statements

_TAG = (  # 2, 2.1, 2-1, A1, 1b, 3', iv, b, *, Eq. 2
    r"(?:[Ee]q\w*\.? *)?(?:(?:[A-Z]\.?|[AB]-)?\d+(?:\.\d+(?:-[a-f])?| ?- ?[1-9]\d*)*\.?[a-f']?"
    r"|[ivx]{2,4}|I{2,3}|[A-Za-z]|\*+)"
)
_ALGEBRAIC = r"[a-hj-zA-HJ-Z]|[AB]-.*|.*-.*[a-f]"  # b, A-1 and 1-2a; but not the Roman i
_LIKE_A_FACTOR = rf"\d+\.\d+|[2-9][a-z]|{_ALGEBRAIC}|.* - .*"
_GAP = r"(?<=[\w)\]}²³])(?P<gap>[\s,.;:…—→←]*+(?:--[-\s.…]*+)?)"
_BRACKET = rf"{_GAP}(?P<label>[(\[{{](?P<inside>[^()\[\]{{}}]*)[)\]}}])(?=\s*[-+]|\Z)"
_WORDS = rf"(?={_GAP}(?<![\w.)\]}}])(?P<label>\\?\w(?:[\w\s,.:'\\]|\b-\b|\([\w ]*\)){{0,400}}+)\Z)"
_PROSE = r"\b(?:for|the|per|of|in|is|are|as|and|with|where|equation|species|population)\b"
_UNIT = (  # 0.5/day, 2 per year, 3 {kg/ha}, 4 day^-1
    rf"(?>{NUMBER.pattern})(?P<label>[\s(\[{{]*(?:1?/ ?)?(?:[a-z]{{2,}}[ /])*"
    r"(?:day|week|month|year|yr|hour|kg|km|mg)s?(?![A-Za-z_])(?:[^-+*]|(?<=[\^{(])-)*)"
)
_DOUBT = "{} may label or number the equation or be a factor: delete it, or begin its term with it"
_LEADING = (  # (1), 1., Prey:, or a title above the first statement
    rf"(?<![^;\n])[ \t]*+(\({_TAG}\)|[1-9][.)]|{WORD}[\w ]*:|\A\{{?{WORD}[^=+*/^<>]*(?=\n))"
    rf"\s+(?={LEFT_SIDE.pattern})"
)


def unlabelled(source: Source, given: set[str]) -> list[Statement]:
    """The statements of a text, without their labels. `given` names have values elsewhere."""
    for found in re.finditer(_LEADING, source.text):
        source.notes.append(f"Passed over {found[1][:50]!r}, as a label.")
    source.text = re.sub(_LEADING, lambda found: " " * len(found[0]), source.text)
    labelled = statements(source)
    return [*map(_Labels(source, labelled, given).removed, labelled)]


class _Labels:
    def __init__(self, source: Source, found: list[Statement], given: set[str]) -> None:
        rates = [s for s in found if s.kind.startswith("rate")]
        self.source, self.species = source, [rate.name for rate in rates]
        self.known = given | {name for s in found for name in (s.name, *s.arguments)} | {"t"}
        self.calls = (*FUNCTIONS, "frac", *(s.name.lower() for s in found if s.arguments))
        a, b = ("".join(re.findall(rf"[(\[]({_TAG})[)\]]", s.text)[-1:]) for s in rates)
        are_consecutive = a and b in (a[:-1] + chr(ord(a[-1]) + 1), a + a[-1])  # 3a, 3b; i, ii
        self.pair = (a, b) if are_consecutive else ()

    def removed(self, statement: Statement) -> Statement:
        self.begin, text = statement.tokens[0].place, statement.text
        while found := self.find(text):
            label = " ".join(found["label"].split())
            kind = "an equation's number" if re.fullmatch(rf"\W{_TAG}\W", label) else "a label"
            self.source.notes.append(f"Passed over {label[:50]!r}, as {kind}.")
            cut = found.start("gap" if "gap" in found.groupdict() else "label")
            text = (text[:cut].ljust(found.end("label")) + text[found.end("label") :]).rstrip()
        text, tokens = self.source.part(self.begin, text)
        return statement._replace(text=text, tokens=tokens)

    def find(self, text: str) -> re.Match[str] | None:
        if (unit := re.fullmatch(_UNIT, text)) and self.known.isdisjoint(self.names(text)[1]):
            return unit
        for pattern, judge in ((_BRACKET, self.judge_bracket), (_WORDS, self.judge_words)):
            for found in re.finditer(pattern, text):
                is_factor, is_label = judge(found)
                if not (is_factor or is_label):
                    place = self.begin + found.start("label")
                    self.source.fail(place, _DOUBT.format(found["label"]))
                if not is_factor:
                    return found
        return None

    def names(self, text: str) -> tuple[list[str], list[str]]:
        """The words of `text` that mean nothing to the model, and its other names."""
        x, y = self.species
        symbol = rf"{GREEK}\w?|.m(?:ax|in)|\w*(?:{x}{y}|{y}{x})|(?i:{'|'.join(self.calls)})"
        names = re.findall(r"[^\W\d]\w*", text)
        words = [n for n in names if re.fullmatch(rf"(?!(?:{symbol})\Z){WORD}", n)]
        words = [word for word in words if word not in self.known]
        return words, [name for name in names if name not in words]

    def judge_bracket(self, found: re.Match[str]) -> tuple[bool, bool]:
        """Whether a bracket that ends a term is clearly a factor, and whether clearly a label."""
        gap, inside, before = found["gap"], found["inside"].strip(), found.string[: found.start()]
        words, symbols = self.names(inside)
        is_wide, is_known = gap not in ("", " "), not self.known.isdisjoint(symbols)
        is_call = before.lower().endswith(self.calls) and not (is_wide and inside in self.pair)
        if is_call or (found["label"][0] == "{" and (self.source.is_latex or not gap)):
            return True, False
        ends_line = not found.string[found.end() :].partition("\n")[0].strip()
        if ends_line and re.fullmatch(_TAG, inside):
            return self.judge_tag(inside, gap, re.split(r"[-+]", before)[-1])
        has_operator = bool(re.search(r"[-+*/^²³]|\\frac", inside))
        if not words:
            is_formula = re.search(r"[-+*]", inside) if is_wide else has_operator or not symbols
            return bool(is_formula) or is_known or not (gap and ends_line), False
        has_terms = symbols or re.search(r"\d *[-+]", inside)
        is_formula = not gap or bool(has_terms and not re.search(f"{WORD} +{WORD}", inside))
        is_prose = bool(gap) and not has_operator and (len(words) > 1 or not is_known)
        return "*" in inside or (has_operator and is_formula), is_prose

    def judge_tag(self, tag: str, gap: str, term: str) -> tuple[bool, bool]:
        """As `judge_bracket`. Nobody puts a second coefficient at the end of a term."""
        has_coefficient = re.search(
            r"\w", re.sub(rf"{'|'.join(self.species)}|\^\w|\(t\)", "", term)
        )
        is_like_factor, is_algebra = (
            re.fullmatch(_LIKE_A_FACTOR, tag),
            re.fullmatch(_ALGEBRAIC, tag),
        )
        if tag.startswith("0"):
            return not gap or (gap == " " and not has_coefficient), False
        if not gap:
            is_number = is_like_factor or tag.isdigit()
            return bool(
                is_algebra or tag in self.known or (is_number and not has_coefficient)
            ), False
        if gap != " " or (tag in self.pair and not is_algebra):
            return False, True
        is_species = tag in self.species and tag not in self.pair
        return is_species, bool(has_coefficient) and not (is_like_factor or tag in self.known)

    def judge_words(self, found: re.Match[str]) -> tuple[bool, bool]:
        """As `judge_bracket`, for names at the end with no operator among them."""
        gap, label = found["gap"], found["label"]
        words, symbols = self.names(label)
        if not (words and re.match(rf"\\?{words[0]}\b|(?:as|in|of) ", label)):
            return True, False
        if "\n" in gap:  # a sentence, or else the parser's to judge
            return len(words) < 3, True
        is_wide = gap.strip(" ") if self.source.is_latex or "\\" in label else gap != " "
        is_count = NUMBER.fullmatch(found.string[: found.start()]) and label.endswith("s")
        is_prose = is_wide or is_count or re.search(_PROSE, label)
        return not self.known.isdisjoint(symbols), bool(is_prose)
