"""What people write beside an equation: its number, a label, a unit.

A bracket or a word that no operator joins to the formula is a factor only where it clearly is one.
What is clearly a label is passed over, with a note. The rest is refused with both readings.
"""

import re
from enum import Enum, auto

from ..model.values import NUMBER
from .expression import FUNCTIONS
from .source import GREEK, LEFT_SIDE, WORD, Source, Statement, statements

# An equation's number: 2, 2.1, 2-1, A1, 1b, 3', iv, b, *, Eq. 2.
_TAG = (
    r"(?:[Ee]q\w*\.? *)?(?:(?:[A-Z]\.?|[AB]-)?\d+(?:\.\d+(?:-[a-f])?| ?- ?[1-9]\d*)*\.?[a-f']?"
    r"|[ivx]{2,4}|I{2,3}|[A-Za-z]|\*+)"
)
# Tags that are also formulas with a name in them: b, A-1 and 1-2a; but not the Roman i.
_ALGEBRAIC = r"[a-hj-zA-HJ-Z]|[AB]-.*|.*-.*[a-f]"
# Tags that could well be factors: those, and 2.1, 2a and 3 - 1.
_LIKE_A_FACTOR = rf"\d+\.\d+|[2-9][a-z]|{_ALGEBRAIC}|.* - .*"
# What parts a label from its formula: spaces, punctuation, dots or an arrow.
_GAP = r"(?<=[\w)\]}²³])(?P<gap>[\s,.;:…—→←]*+(?:--[-\s.…]*+)?)"
# A bracket that ends a term.
_BRACKET = rf"{_GAP}(?P<label>[(\[{{](?P<inside>[^()\[\]{{}}]*)[)\]}}])(?=\s*[-+]|\Z)"
# Names at the end, with no operator among them. As a lookahead, it matches from each name on.
_WORDS = rf"(?={_GAP}(?<![\w.)\]}}])(?P<label>\\?\w(?:[\w\s,.:'\\]|\b-\b|\([\w ]*\)){{0,400}}+)\Z)"
# Words at the end of an equation, in brackets or not, before any number of the equation.
_CAPTION = (
    rf"{_GAP}(?P<label>(?P<bracket>[(\[{{] *)?\\?(?P<words>[^\W\d_]{{3,}}+(?:[ -][^\W\d_]++)*+) *"
    rf"(?(bracket)[)\]}}]))(?:[\s,.]*+[(\[]{_TAG}[)\]])?\Z"
)
_PROSE = r"\b(?:for|the|per|of|in|is|are|as|and|with|where|equation|species|population)\b"
# A value with its unit: 0.5/day, 2 per year, 3 {kg/ha}, 4 day^-1.
_UNIT = (
    rf"(?>{NUMBER.pattern})(?P<label>[\s(\[{{]*(?:1?/ ?)?(?:[a-z]{{2,}}[ /])*"
    r"(?:day|week|month|year|yr|hour|kg|km|mg)s?(?![A-Za-z_])(?:[^-+*]|(?<=[\^{(])-)*)"
)
# What stands before an equation: (1), 1., Prey:, or a title above the first statement.
_LEADING = (
    rf"(?<![^;\n])[ \t]*+(\({_TAG}\)|[1-9][.)]|{WORD}[\w ]*:|\A\{{?{WORD}[^=+*/^<>]*(?=\n))"
    rf"\s+(?={LEFT_SIDE.pattern})"
)
_DOUBT = "{} may label or number the equation or be a factor: delete it, or begin its term with it"
SENTENCE = 3  # so many words on a line of their own are prose


class Reading(Enum):
    FACTOR = auto()
    LABEL = auto()
    DOUBTFUL = auto()


def unlabelled(source: Source, given: set[str]) -> list[Statement]:
    """The statements of a text, without their labels. `given` names have values elsewhere."""
    for found in re.finditer(_LEADING, source.text):
        source.pass_over(found[1], "a label")
    source.text = re.sub(_LEADING, lambda found: " " * len(found[0]), source.text)
    labelled = statements(source)
    labels = _Labels(source, labelled, given)
    return [labels.removed(statement) for statement in labelled]


def _consecutive_tags(first: Statement, second: Statement) -> tuple[str, ...]:
    """The last tags of the two equations, if one follows the other: 3a and 3b, or i and ii."""
    ours, theirs = (re.findall(rf"[(\[]({_TAG})[)\]]", rate.text) for rate in (first, second))
    if not (ours and theirs):
        return ()
    tag = ours[-1]
    successors = tag[:-1] + chr(ord(tag[-1]) + 1), tag + tag[-1]
    return (tag, theirs[-1]) if theirs[-1] in successors else ()


def _is_wide(gap: str) -> bool:
    return gap not in ("", " ")


class _Labels:
    def __init__(self, source: Source, found: list[Statement], given: set[str]) -> None:
        rates = [s for s in found if s.is_rate]
        defined = {name for s in found for name in (s.name, *s.arguments)}
        functions = [s.name.lower() for s in found if s.arguments]
        self.source = source
        self.species = [rate.name for rate in rates]
        self.known = given | defined | {"t"}
        self.calls = (*FUNCTIONS, "frac", *functions)
        self.pair = _consecutive_tags(*rates)
        self.twins = self.twin_labels(rates)

    def twin_labels(self, rates: list[Statement]) -> list[int]:
        """The places of two labels that only each other make clear, as (hares) does (lynx).

        Each stands after a wide space. Without brackets, one must look like a word.
        """
        first, second = (self.caption(rate.text) for rate in rates)
        if not (first and second):
            return []
        are_bracketed = first["bracket"] and second["bracket"]
        has_word = re.match(WORD, first["words"]) or re.match(WORD, second["words"])
        if not (are_bracketed or has_word):
            return []
        captions = zip(rates, (first, second))
        return [rate.tokens[0].place + found.start("label") for rate, found in captions]

    def caption(self, text: str) -> re.Match[str] | None:
        """The names that stand apart at the end of `text`, if they mean nothing to the model."""
        for found in re.finditer(rf"(?={_CAPTION})", text):
            gap = found["gap"]
            is_apart = gap.strip(" ") if self.source.is_latex else _is_wide(gap)
            if is_apart and "\n" not in gap:
                names = re.split("[ -]", found["words"])
                return None if any(map(self.has_meaning, names)) else found
        return None

    def removed(self, statement: Statement) -> Statement:
        """The statement with spaces where its labels were."""
        begin = statement.tokens[0].place
        text = statement.text
        while found := self.find(text, begin):
            label = " ".join(found["label"].split())
            is_tag = re.fullmatch(rf"\W{_TAG}\W", label)
            self.source.pass_over(label, "an equation's number" if is_tag else "a label")
            cut = found.start("gap" if "gap" in found.groupdict() else "label")
            end = found.end("label")
            text = (text[:cut].ljust(end) + text[end:]).rstrip()
        text, tokens = self.source.part(begin, text)
        return statement._replace(text=text, tokens=tokens)

    def find(self, text: str, begin: int) -> re.Match[str] | None:
        """The first label of the right-hand side `text`, which stands at `begin` in the source."""
        unit = re.fullmatch(_UNIT, text)
        if unit and self.known.isdisjoint(self.words_and_symbols(text)[1]):
            return unit
        for pattern, judge in ((_BRACKET, self.judge_bracket), (_WORDS, self.judge_words)):
            for found in re.finditer(pattern, text):
                place = begin + found.start("label")
                reading = Reading.LABEL if place in self.twins else judge(found)
                if reading is Reading.LABEL:
                    return found
                if reading is Reading.DOUBTFUL:
                    self.source.fail(place, _DOUBT.format(found["label"]))
        return None

    def has_meaning(self, name: str) -> bool:
        """Whether a name is known, or like alpha, Vmax, bexy or exp."""
        x, y = self.species
        symbol = rf"{GREEK}\w?|.m(?:ax|in)|\w*(?:{x}{y}|{y}{x})|(?i:{'|'.join(self.calls)})"
        return name in self.known or bool(re.fullmatch(symbol, name))

    def words_and_symbols(self, text: str) -> tuple[list[str], list[str]]:
        """The words of `text` that mean nothing to the model, and its other names."""
        words = []
        symbols = []
        for name in re.findall(r"[^\W\d]\w*", text):
            if re.fullmatch(WORD, name) and not self.has_meaning(name):
                words.append(name)
            else:
                symbols.append(name)
        return words, symbols

    def judge_bracket(self, found: re.Match[str]) -> Reading:
        """What a bracket at the end of a term is."""
        gap = found["gap"]
        inside = found["inside"].strip()
        before = found.string[: found.start()]
        rest_of_line, _, _ = found.string[found.end() :].partition("\n")
        ends_line = not rest_of_line.strip()

        is_paired_tag = _is_wide(gap) and inside in self.pair
        if before.lower().endswith(self.calls) and not is_paired_tag:
            return Reading.FACTOR
        if found["label"].startswith("{") and (self.source.is_latex or not gap):
            return Reading.FACTOR
        if ends_line and re.fullmatch(_TAG, inside):
            term = re.split(r"[-+]", before)[-1]
            return self.judge_tag(inside, gap, term)
        words, _ = self.words_and_symbols(inside)
        if words:
            return self.judge_phrase(inside, gap)
        if gap and ends_line:
            return self.judge_symbols(inside, gap)
        return Reading.FACTOR

    def judge_symbols(self, inside: str, gap: str) -> Reading:
        """What a bracket without words is, after a gap at the end of a line."""
        _, symbols = self.words_and_symbols(inside)
        if _is_wide(gap):  # a slash alone may be a unit's, as in (mg/L)
            is_formula = bool(re.search(r"[-+*]", inside))
        else:
            is_formula = _has_operator(inside) or not symbols
        if is_formula or self.known.intersection(symbols):
            return Reading.FACTOR
        return Reading.DOUBTFUL

    def judge_phrase(self, inside: str, gap: str) -> Reading:
        """What a bracket with words in it is."""
        words, symbols = self.words_and_symbols(inside)
        if "*" in inside:
            return Reading.FACTOR
        if _has_operator(inside):
            has_terms = symbols or re.search(r"\d *[-+]", inside)
            has_prose = re.search(f"{WORD} +{WORD}", inside)
            if not gap or (has_terms and not has_prose):
                return Reading.FACTOR
            return Reading.DOUBTFUL
        if gap and (len(words) > 1 or self.known.isdisjoint(symbols)):
            return Reading.LABEL
        return Reading.DOUBTFUL

    def judge_tag(self, tag: str, gap: str, term: str) -> Reading:
        """What a bracket like an equation's number is, after the last `term` of a line.

        Nobody puts a second coefficient at the end of a term.
        """
        without_species = re.sub(rf"{'|'.join(self.species)}|\^\w|\(t\)", "", term)
        has_coefficient = re.search(r"\w", without_species)
        is_like_factor = re.fullmatch(_LIKE_A_FACTOR, tag)
        is_algebraic = re.fullmatch(_ALGEBRAIC, tag)

        if tag.startswith("0"):  # (0.5) is seldom an equation's number
            if not gap or (gap == " " and not has_coefficient):
                return Reading.FACTOR
            return Reading.DOUBTFUL
        if not gap:
            is_coefficient = (is_like_factor or tag.isdigit()) and not has_coefficient
            if is_algebraic or is_coefficient or tag in self.known:
                return Reading.FACTOR
            return Reading.DOUBTFUL
        if _is_wide(gap) or (tag in self.pair and not is_algebraic):
            return Reading.LABEL
        if tag in self.species and tag not in self.pair:
            return Reading.FACTOR
        if has_coefficient and not is_like_factor and tag not in self.known:
            return Reading.LABEL
        return Reading.DOUBTFUL

    def judge_words(self, found: re.Match[str]) -> Reading:
        """What names at the end are, with no operator among them."""
        gap = found["gap"]
        label = found["label"]
        words, symbols = self.words_and_symbols(label)
        begins_with_word = words and re.match(rf"\\?{words[0]}\b|(?:as|in|of) ", label)
        if not begins_with_word:
            return Reading.FACTOR
        if "\n" in gap:  # what is no sentence is the parser's to judge
            return Reading.LABEL if len(words) >= SENTENCE else Reading.FACTOR
        if self.known.intersection(symbols):
            return Reading.FACTOR
        ignores_spaces = self.source.is_latex or "\\" in label
        is_apart = bool(gap.strip(" ")) if ignores_spaces else gap != " "
        before = found.string[: found.start()]
        is_count = NUMBER.fullmatch(before) and label.endswith("s")  # 200 rabbits
        if is_apart or is_count or re.search(_PROSE, label):
            return Reading.LABEL
        return Reading.DOUBTFUL


def _has_operator(text: str) -> bool:
    return bool(re.search(r"[-+*/^²³]|\\frac", text))
