"""Products without stars: whether axy is one name or a*x*y.

A name is kept if it has a value, or holds no species. Otherwise it is split if the text has no
stars. A text with stars means its names, and only one that stands where a species is missing
raises a doubt.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple, NoReturn

from .expression import RESERVED, function_named
from .source import CLOSING, GREEK, LETTER, WORD, Source, Token

WORD_LENGTH = 4  # this many unknown letters in one name are likelier a word, such as decay
_SHORT_GREEK = ("mu", "nu", "xi", "pi", "eps")  # may be products, as mu is in a model of u
_SUBSCRIPT = r"(?:_?[0-9]+|_\w+)?"


class _Place(NamedTuple):
    """Where a name stands in its formula."""

    before: str  # the two tokens before it, joined
    after: list[str]  # up to three tokens
    beside: set[str]  # the species that are factors of its own term
    is_covered: bool  # a species multiplies its term, or one around that

    @property
    def is_starred(self) -> bool:
        return self.before.endswith(("*", "/")) or self.after[0] in ("*", "/")


class Splitter:
    """Splits the names of one text, and keeps in `done` what it made of each.

    `known` holds the species and all that has a value or a definition; `words` is every token of
    the right-hand sides. Unless `final`, values for more names may come later.
    """

    def __init__(
        self, source: Source, species: list[str], known: set[str], words: set[str], final: bool
    ) -> None:
        self.source = source
        self.species = set(species)
        self.known = known
        self.words = words
        self.final = final
        self.has_stars = "*" in words and not source.is_latex
        self.done: dict[str, str] = {}

    def keep_whole(self, names: set[str]) -> None:
        """Never split these names from now on."""
        self.known = self.known | names

    def pieces(self, name: str, known: Collection[str]) -> list[str]:
        """`name` as known names, the longest first, then functions, Greek names and letters."""
        longest_first = sorted(known, key=len, reverse=True)
        choices = [rf"{whole}(?![0-9_])" for whole in longest_first if len(whole) > 1]
        choices += sorted(RESERVED, key=len, reverse=True)
        choices += [GREEK + _SUBSCRIPT, LETTER + _SUBSCRIPT]
        found = re.findall("|".join(choices), name)
        return found if "".join(found) == name else [name]

    def split(self, tokens: list[Token], arguments: Collection[str] = ()) -> list[Token]:
        """The tokens with each product in pieces. `arguments` are those of a helper function."""
        variables = self.species | set(arguments)
        known = self.known | variables
        result = []
        for token, place in zip(tokens, _places(tokens, variables)):
            is_command = self.source.text.startswith("\\", token.place)
            if token.kind != "name" or token.text in known or is_command or _is_word(token.text):
                result.append(token)
            else:
                pieces = self.split_name(token, place, variables)
                result += [token._replace(text=piece) for piece in pieces]
        return result

    def split_name(self, token: Token, place: _Place, variables: set[str]) -> list[str]:
        """The factors of a name that has no value. `variables` are the species and arguments."""
        known = self.known | variables
        pieces = self.pieces(token.text, known)
        for piece in sorted(set(pieces) - known):  # a PDF's text loses its superscripts
            if piece[:-1] in variables and piece[-1] in "23":
                power = f"{piece[:-1]}^{piece[-1]}"
                self.source.notes.append(f"{piece} is not read as the power {power}.")
        after = place.after
        is_call = after[0] == "(" and after[-1] in ",)" and after[1:2] and after[-2] in variables
        if is_call and pieces[-1] not in RESERVED:
            return [token.text]
        if self.has_stars:
            pieces = self.among_stars(token, pieces, variables, place)
        else:
            pieces = self.without_stars(token, pieces, variables, place)
        if len(pieces) > 1:
            product = "*".join(pieces)
            self.done[token.text] = product
            operator = re.search(r"(?:/|\^|\*\*)-?$", place.before)
            if operator:  # y/hx may be y/(h*x) or y/h*x
                self.refuse(token, f"{operator[0]}({product})", operator[0] + product)
        return pieces

    def among_stars(
        self, token: Token, pieces: list[str], variables: set[str], place: _Place
    ) -> list[str]:
        others = set(pieces) - variables
        if variables.isdisjoint(pieces) or len(others) >= WORD_LENGTH:
            return [token.text]
        if place.is_covered and place.is_starred:
            return [token.text]
        if others <= self.known - self.words:  # values that nothing else would use
            return pieces
        if self.final and not (place.is_covered or place.is_starred):
            self.refuse(token, "*".join(pieces))
        return self.keep(token.text, pieces)

    def without_stars(
        self, token: Token, pieces: list[str], variables: set[str], place: _Place
    ) -> list[str]:
        name = token.text
        product = "*".join(pieces)
        letters = set(pieces)
        for word in _SHORT_GREEK:
            if word in letters - self.known and variables.intersection(word):
                self.refuse(token, product.replace(word, "*".join(word)))
        shorter = self.with_short_subscript(pieces, variables, place)
        if shorter:
            if self.final:
                self.refuse(token, shorter)
            return self.keep(name, [shorter])
        if len(pieces) == 1:
            return [name]

        new = letters - self.known - self.words
        if new and letters.isdisjoint(variables) and not self.source.is_latex:
            return self.keep(name, pieces) if len(pieces) < WORD_LENGTH else [name]
        # prey and fox are words, but ceaxy ends in both species. Nobody names a parameter o.
        is_english = re.fullmatch(WORD, name) and set(pieces[-2:]) != variables
        too_many = WORD_LENGTH - 1 if is_english else WORD_LENGTH
        if letters & place.beside or len(new) >= too_many or "o" in new:
            self.refuse(token, product)
        singly = self.pieces(name, variables)
        if singly != pieces and set(singly) <= self.known:
            self.refuse(token, product, "*".join(singly))
        return pieces

    def with_short_subscript(
        self, pieces: list[str], variables: set[str], place: _Place
    ) -> str | None:
        """The product d_p*P, for d_pP: plain text does not show where a subscript ends."""
        if self.source.is_latex:
            return None
        for piece in pieces:
            found = re.fullmatch(r"(\w+?_[^\W\d])(\w+)", piece)
            if found and piece not in self.known:
                rest = self.pieces(found[2], variables)
                if set(rest) <= variables - place.beside:
                    return "*".join(pieces).replace(piece, "*".join([found[1], *rest]))
        return None

    def keep(self, name: str, pieces: list[str]) -> list[str]:
        product = "*".join(pieces)
        self.source.notes.append(f"Read {name} as one name. For a product, write {product}.")
        return [name]

    def refuse(self, token: Token, *readings: str) -> NoReturn:
        self.source.fail(
            token.place,
            f"{token.text} may be one name, or mean {' or '.join(readings)}: write the product "
            f"out, or give {token.text} a value or another name",
        )


def _is_word(name: str) -> bool:
    """Whether `name` is a function, or a bound such as Vmax, whose x is no species."""
    return bool(function_named(name) or re.fullmatch(r"\w+(?:max|min)[0-9]*", name))


def _places(tokens: list[Token], variables: set[str]) -> list[_Place]:
    texts = [token.text for token in tokens]
    terms = _terms(tokens)
    factors: dict[tuple[int, ...], set[str]] = defaultdict(set)
    for term, previous, text in zip(terms, ["", *texts], texts):
        if text in variables and previous not in ("^", "**"):
            factors[term].add(text)
    places = []
    for index, term in enumerate(terms):
        before = "".join(texts[max(index - 2, 0) : index])
        after = texts[index + 1 : index + 4]
        is_covered = any(factors[term[: depth + 1]] for depth in range(len(term)))
        places.append(_Place(before, after, factors[term], is_covered))
    return places


def _terms(tokens: list[Token]) -> list[tuple[int, ...]]:
    """For each token, the terms of sums that it lies in, outermost first, named by their places."""
    path = [-1]
    found = []
    for index, token in enumerate(tokens):
        if token.text in CLOSING:
            path.append(index)
        elif token.text in CLOSING.values() and len(path) > 1:
            path.pop()
        elif token.text in ("+", "-", ","):
            path[-1] = index
        found.append(tuple(path))
    return found
