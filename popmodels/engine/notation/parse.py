"""Typed or pasted equations to a model. The text is parsed, never executed.

The steps are: rewrite the text in one notation, cut it into statements, take off their labels,
split the products that have no stars, write out the helpers, and parse what is left.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from ..model.model import Model
from ..model.restrictions import restricted
from ..model.substitution import as_typed, substitute
from ..model.values import NUMBER, InputError, read_number, unknown_name
from .expression import RESERVED, Parser, symbol
from .labels import unlabelled
from .products import Splitter
from .source import CLOSING, MAX_NESTING, NAME, Source, Statement, Token, require_short
from .spellings import normalize


def parse(text: str, names: Collection[str] | None = None) -> Model:
    """Read a model such as "x' = r*x*(1 - x/K) - a*x*y; y' = b*x*y - d*y; K = 4".

    `names` are all those that the caller has values for, or None if values may come later.
    """
    given = {name for name in map(str, names or ()) if re.fullmatch(NAME, name)}
    model, dissolved = _read(normalize(text), given, final=names is not None)
    if dissolved:
        with suppress(InputError):
            literal, _ = _read(normalize(text), given | dissolved | {"e"}, final=False)
            model = replace(model, literal=literal)
    return model


def _read(source: Source, given: set[str], final: bool) -> tuple[Model, set[str]]:
    """The model, and the names that were read as something other than a parameter."""
    found = unlabelled(source, given)
    rates = [s for s in found if s.kind.startswith("rate")]
    species = [rate.name for rate in rates]
    for rate in rates:
        if rate.name in (*RESERVED, "pi", "t") or species[0] == species[1]:
            source.fail(rate.place, f"{rate.name} cannot name this species: the name is taken")
    values, helpers = _definitions(source, found, species, given)
    known = {*species, *given, *(name.replace("(0)", "0") for name in values), *helpers}
    words = {token.text for s in (*rates, *helpers.values()) for token in s.tokens}
    splitter = Splitter(source, species, known, words, final)
    writer = _Helpers(source, helpers, splitter)
    sides = [writer.write_out(splitter.split(rate.tokens)) for rate in rates]
    euler = _is_euler(source, sides[0] + sides[1], known)
    parser = Parser(source, species, known, euler)
    f, g = map(parser.read, sides)
    typed = tuple(parser.read(side, as_typed) for side in sides)
    model = Model((symbol(species[0]), symbol(species[1])), (f, g), typed=typed)

    used = {token.text for token in sides[0] + sides[1]} | writer.used
    for rate in rates:
        if rate.kind == "rate in code" and rate.name not in used:
            problem = f"This reads as the rate of {rate.name}, but no rate holds {rate.name}"
            source.fail(rate.place, f"{problem}: begin it with its species, as in x' =")
    inputs = {*map(str, model.parameters)}
    if "t_end" in (*species, *inputs):
        raise InputError("t_end names the horizon: rename it in the equations.")
    for name, start in zip(species, model.start_names):
        if start != f"{name}0":
            source.notes.append(f"The rates use {name}0, so the start of {name} is {start}.")
        elif f"{name}(0)" in values and start in values:
            raise InputError(f"{start} and {name}(0) both give the start of {name}. Keep one.")
        elif f"{name}(0)" in values:
            values[start] = values.pop(f"{name}(0)")
    inputs |= {*model.start_names, "t_end"}
    relations = []
    splitter.known |= inputs
    for statement in (s for s in found if s.kind == "restriction"):
        try:
            tokens = writer.write_out(splitter.split(statement.tokens))
            relations += _restriction(source, statement._replace(tokens=tokens), model, values)
        except InputError:
            if not source.has_prose:  # which may well speak of other things, as in R0 > 1
                raise
            source.notes.append(f"Passed over {statement.text}: it restricts no parameter.")
    used |= writer.used | {t.text for s in found if s.kind == "restriction" for t in s.tokens}
    restricted(relations, {name: value for name, value in values.items() if name not in given})
    if unused := [name for name in (*values, *helpers) if name not in inputs | used]:
        source.notes.append(f"Defined but not used: {', '.join(unused)}.")
    if splitter.done:
        readings = ", ".join(f"{name} as {product}" for name, product in splitter.done.items())
        source.notes.append(f"Read {readings}. A name that has a value is never split.")
    defaults = {name: value for name, value in values.items() if name in inputs}
    notes = tuple(dict.fromkeys(source.notes))
    model = replace(model, defaults=defaults, notes=notes, restrictions=restricted(relations, {}))
    return model, set(splitter.done) | ({"e"} if euler else set())


def _definitions(
    source: Source, found: list[Statement], species: list[str], given: set[str]
) -> tuple[dict[str, Fraction], dict[str, Statement]]:
    """The numbers that the text gives to names, and the formulas."""
    values: dict[str, Fraction] = {}
    helpers: dict[str, Statement] = {}
    for statement in (s for s in found if s.kind in ("start", "definition")):
        name, text = statement.name, statement.text
        is_start = name in species and not statement.arguments
        if statement.kind == "start" and not is_start:
            source.fail(statement.place, f"{name} has a start value but no equation")
        if is_start and text.replace("_", "") == f"{name}0".replace("_", ""):
            continue  # x(0) = x0 says nothing new
        name += "(0)" * is_start
        if name in (*values, *helpers, *species, *RESERVED, "t"):
            source.fail(statement.place, f"{name} cannot be defined here: the name is taken")
        is_constant = not (statement.arguments or any(t.text in species for t in statement.tokens))
        if name in ("pi", "π"):
            source.notes.append(f"{name} is the constant, whatever the text gives for it.")
        elif NUMBER.fullmatch(text) and not statement.arguments:
            values[name] = read_number(name, text)
        elif is_start or name in (f"{species[0]}0", f"{species[1]}0", "t_end"):
            number = Parser(source, species, (), euler=False).read(statement.tokens)
            values[name] = read_number(name, number)
        elif name in given and is_constant:
            source.notes.append(f"The value given for {name} replaces {name} = {text}.")
        else:
            helpers[name] = statement
    return values, helpers


def _restriction(
    source: Source, statement: Statement, model: Model, values: dict[str, Fraction]
) -> list[sp.Rel]:
    """The comparisons of one restriction, with the text's numbers for names that no rate holds."""
    species, names = [*map(str, model.species)], [*map(str, model.parameters)]
    if {*species, *model.start_names, "t"} & ({t.text for t in statement.tokens} - {*names}):
        if not re.fullmatch(r"0 *<=?[\w,() ]+|[\w,() ]+>=? *0", statement.text):
            source.fail(statement.place, "Only parameters can be restricted, and no species")
        source.notes.append(f"Passed over {statement.text}: only parameters are restricted.")
        return []
    numbers = {symbol(n): sp.Rational(value) for n, value in values.items() if n not in names}
    found = Parser(source, species, names, euler=False).comparisons(statement.tokens)
    for name in {str(s) for r in found for s in r.free_symbols - numbers.keys()} - {*names}:
        raise InputError(f"In {statement.text}: {unknown_name(name, names)}")
    return [r.func(*(substitute(side, numbers) for side in r.args), evaluate=False) for r in found]


def _is_euler(source: Source, tokens: list[Token], known: set[str]) -> bool:
    """Whether e is Euler's number: it has no value, and is only ever the base of a power."""
    following = (after for token, after in zip(tokens, tokens[1:]) if token.text == "e")
    is_base = [after.text in ("^", "**") or after.kind == "raised" for after in following]
    if any(is_base) and not all(is_base):
        source.notes.append("e is a parameter, in its powers too. For Euler's number, write exp().")
    if not is_base or not all(is_base) or "e" in known:
        return False
    source.notes.append("Read e as Euler's number, since it has no value.")
    return True


class _Helpers:
    """Replaces each use of a helper by its formula, token for token, within the text's limits."""

    def __init__(self, source: Source, helpers: dict[str, Statement], splitter: Splitter) -> None:
        self.source, self.helpers, self.splitter = source, helpers, splitter
        self.used: set[str] = set()
        self.length = 0

    def write_out(self, tokens: list[Token], depth: int = 0) -> list[Token]:
        result, rest = [], tokens[::-1]
        while rest:
            token = rest.pop()
            if token.text not in self.helpers:
                result.append(token)
                continue
            if depth == MAX_NESTING:
                problem = f"{token.text} is defined by itself, or nested past the limit of {depth}"
                self.source.fail(token.place, problem)
            helper = self.helpers[token.text]
            arguments = self.take_arguments(helper, token, rest) if helper.arguments else {}
            self.used.add(helper.name)
            body = []
            for part in self.splitter.split(helper.tokens, helper.arguments)[:-1]:
                new = _grouped(arguments[part.text], part) if part.text in arguments else [part]
                self.length += sum(len(t.text) for t in new)
                require_short(self.length, what="The helpers, written out, are")
                body += new
            result += _grouped(self.write_out(body, depth + 1), token)
        return result

    def take_arguments(
        self, helper: Statement, call: Token, rest: list[Token]
    ) -> dict[str, list[Token]]:
        """Take a bracket of arguments off the stack `rest`."""
        found: list[list[Token]] = [[]]
        level = 1 if rest and rest.pop().text in CLOSING else -1
        while rest and level > 0:
            token = rest.pop()
            level += (token.text in CLOSING) - (token.text in CLOSING.values())
            if token.text == "," and level == 1:
                found.append([])
            elif level:
                found[-1].append(token)
        if level or len(found) != len(helper.arguments):
            self.source.fail(call.place, f"Expected {helper.name}({', '.join(helper.arguments)})")
        return dict(zip(helper.arguments, found))


def _grouped(tokens: list[Token], at: Token) -> list[Token]:
    """Braces, unlike round brackets, are never taken for a call or an index."""
    if len(tokens) == 1 and tokens[0].kind == "name":
        return tokens
    return [Token("other", "{", at.place), *tokens, Token("other", "}", at.place)]
