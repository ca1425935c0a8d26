"""Products without stars: whether axy is one name or a*x*y.

A name is kept if it has a value, or holds no species. Otherwise it is split if the text has no
stars. A text with stars means its names, and only one that stands where a species is missing
raises a doubt.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NoReturn

from .expression import RESERVED, function_named
from .source import CLOSING, GREEK, LETTER, WORD, Source, Token

WORD_LENGTH = 4  # this many unknown letters in one name are likelier a word, such as decay
_SHORT_GREEK = ("mu", "nu", "xi", "pi", "eps")  # may be products, as mu is in a model of u
_SUBSCRIPT = r"(?:_?[0-9]+|_\w+)?"


class Splitter:
    """Splits the names of one text, and keeps in `done` what it made of each.

    `known` holds the species and all that has a value or a definition; `words` is every token of
    the right-hand sides. Unless `final`, values for more names may come later.
    """

    def __init__(
        self, source: Source, species: list[str], known: set[str], words: set[str], final: bool
    ) -> None:
        self.source, self.species, self.known = source, set(species), known
        self.words, self.final = words, final
        self.has_stars = "*" in words and not source.is_latex
        self.done: dict[str, str] = {}

    def pieces(self, name: str, known: Collection[str]) -> list[str]:
        """`name` as known names, the longest first, then functions, Greek names and letters."""
        whole = [rf"{k}(?![0-9_])" for k in sorted(known, key=len, reverse=True) if len(k) > 1]
        spelled = [*sorted(RESERVED, key=len, reverse=True), GREEK + _SUBSCRIPT]
        found = re.findall("|".join([*whole, *spelled, LETTER + _SUBSCRIPT]), name)
        return found if "".join(found) == name else [name]

    def split(self, tokens: list[Token], arguments: Collection[str] = ()) -> list[Token]:
        """The tokens with each product in pieces. `arguments` are those of a helper function."""
        variables, known = self.species | set(arguments), self.known | set(arguments)
        terms = _terms(tokens)
        bare: dict[tuple[int, ...], set[str]] = defaultdict(set)  # the species of each term
        for term, token, previous in zip(terms, tokens, [tokens[-1], *tokens]):
            if previous.text not in ("^", "**"):
                bare[term] |= variables & {token.text}
        result = []
        for index, (token, term) in enumerate(zip(tokens, terms)):
            name, pieces = token.text, [token.text]
            is_command = self.source.text.startswith("\\", token.place)
            if token.kind == "name" and not (name in known or is_command or _is_word(name)):
                near = [t.text for t in tokens[index : index + 4]]
                before = "".join(t.text for t in tokens[max(index - 2, 0) : index])
                pieces = self.pieces(name, known)
                for piece in sorted(set(pieces) - known):  # a PDF's text loses its superscripts
                    if piece[:-1] in variables and piece[-1] in "23":
                        power = f"{piece[:-1]}^{piece[-1]}"
                        self.source.notes.append(f"{piece} is not read as the power {power}.")
                is_call = near[1] == "(" and near[-1] in ",)" and near[-2] in variables
                if is_call and pieces[-1] not in RESERVED:
                    pieces = [name]
                elif self.has_stars:
                    is_covered = any(bare[term[: n + 1]] for n in range(len(term)))
                    is_starred = before.endswith(("*", "/")) or near[1] in ("*", "/")
                    pieces = self.among_stars(token, pieces, variables, is_covered, is_starred)
                else:
                    pieces = self.without_stars(token, pieces, variables, bare[term])
                if len(pieces) > 1:
                    self.done[name] = product = "*".join(pieces)
                    if operator := re.search(r"(?:/|\^|\*\*)-?$", before):
                        self.refuse(token, f"{operator[0]}({product})", operator[0] + product)
            result += [token._replace(text=piece) for piece in pieces]
        return result

    def among_stars(
        self, token: Token, pieces: list[str], variables: set[str], covered: bool, starred: bool
    ) -> list[str]:
        """`covered`: a species multiplies the name's term. `starred`: * or / touches the name."""
        name, others = token.text, set(pieces) - variables
        if others == set(pieces) or len(others) >= WORD_LENGTH or (covered and starred):
            return [name]
        if others <= self.known - self.words:  # values that nothing else would use
            return pieces
        if self.final and not (covered or starred):
            self.refuse(token, "*".join(pieces))
        return self.keep(name, pieces)

    def without_stars(
        self, token: Token, pieces: list[str], variables: set[str], beside: set[str]
    ) -> list[str]:
        """`beside` holds the species that are factors of the name's own term."""
        name, letters = token.text, set(pieces)
        for word in letters.intersection(_SHORT_GREEK) - self.known:
            if variables.intersection(word):
                self.refuse(token, "*".join(pieces).replace(word, "*".join(word)))
        for piece in () if self.source.is_latex else set(pieces) - self.known:
            # Plain text does not show where the subscript of d_pP ends.
            found = re.fullmatch(r"(\w+?_[^\W\d])(\w+)", piece)
            rest = self.pieces(found[2], variables) if found else []
            if found and set(rest) <= variables - beside:
                product = "*".join(pieces).replace(piece, "*".join([found[1], *rest]))
                return self.refuse(token, product) if self.final else self.keep(name, [product])
        are_all_used = letters <= self.known | self.words
        if len(pieces) == 1 or not (letters & variables or are_all_used or self.source.is_latex):
            return self.keep(name, pieces) if 1 < len(pieces) < WORD_LENGTH else [name]
        new = letters - self.known - self.words
        # prey and fox are words, but ceaxy ends in both species. Nobody names a parameter o.
        is_english = re.fullmatch(WORD, name) and set(pieces[-2:]) != variables
        if letters & beside or len(new) + bool(is_english) >= WORD_LENGTH or "o" in new:
            self.refuse(token, "*".join(pieces))
        singly = self.pieces(name, variables)
        if singly != pieces and set(singly) <= self.known:
            self.refuse(token, "*".join(pieces), "*".join(singly))
        return pieces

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


def _terms(tokens: list[Token]) -> list[tuple[int, ...]]:
    """For each token, the terms of sums that it lies in, outermost first, named by their places."""
    path, found = [-1], []
    for index, token in enumerate(tokens):
        if token.text in CLOSING:
            path.append(index)
        elif token.text in CLOSING.values() and len(path) > 1:
            path.pop()
        elif token.text in ("+", "-", ","):
            path[-1] = index
        found.append(tuple(path))
    return found
