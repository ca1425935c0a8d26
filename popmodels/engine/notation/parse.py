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

_NOT_NEGATIVE = r"0 *<=?[\w,() ]+|[\w,() ]+>=? *0"  # as in x, y >= 0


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
    rates = [s for s in found if s.is_rate]
    restrictions = [s for s in found if s.kind == "restriction"]
    species = _species(source, rates)
    values, helpers = _definitions(source, found, species, given)

    known = {*species, *given, *helpers}
    known.update(name.replace("(0)", "0") for name in values)
    words = {word for s in (*rates, *helpers.values()) for word in s.words}
    splitter = Splitter(source, species, known, words, final)
    writer = _Helpers(source, helpers, splitter)
    sides = [writer.expand(rate.tokens) for rate in rates]
    tokens = sides[0] + sides[1]
    euler = _is_euler(source, tokens, known)
    f, g = (Parser(source, side, species, known, euler).formula() for side in sides)
    typed = tuple(Parser(source, side, species, known, euler, as_typed).formula() for side in sides)
    model = Model((symbol(species[0]), symbol(species[1])), (f, g), typed=typed)

    used = {token.text for token in tokens}
    _require_species_in_use(source, rates, used | writer.used)
    parameters = [p.name for p in model.parameters]
    if "t_end" in (*species, *parameters):
        raise InputError("t_end names the horizon: rename it in the equations.")
    values = _with_start_names(source, model, values)
    inputs = {*parameters, *model.start_names, "t_end"}

    splitter.keep_whole(inputs)
    relations = _relations(source, restrictions, writer, model, values)
    restricted(relations, {name: value for name, value in values.items() if name not in given})

    used |= inputs | writer.used
    used.update(word for s in restrictions for word in s.words)
    unused = [name for name in (*values, *helpers) if name not in used]
    if unused:
        source.notes.append(f"Defined but not used: {', '.join(unused)}.")
    if splitter.done:
        readings = ", ".join(f"{name} as {product}" for name, product in splitter.done.items())
        source.notes.append(f"Read {readings}. A name that has a value is never split.")
    model = replace(
        model,
        defaults={name: value for name, value in values.items() if name in inputs},
        notes=tuple(dict.fromkeys(source.notes)),
        restrictions=restricted(relations, {}),
    )
    dissolved = set(splitter.done)
    if euler:
        dissolved.add("e")
    return model, dissolved


def _species(source: Source, rates: list[Statement]) -> list[str]:
    species = [rate.name for rate in rates]
    for rate in rates:
        if rate.name in (*RESERVED, "pi", "t") or species[0] == species[1]:
            source.fail(rate.place, f"{rate.name} cannot name this species: the name is taken")
    return species


def _require_species_in_use(source: Source, rates: list[Statement], used: set[str]) -> None:
    """A program's dxdt may be the rate of a species that goes by another name."""
    for rate in rates:
        if rate.kind == "rate in code" and rate.name not in used:
            problem = f"This reads as the rate of {rate.name}, but no rate holds {rate.name}"
            source.fail(rate.place, f"{problem}: begin it with its species, as in x' =")


def _with_start_names(
    source: Source, model: Model, values: dict[str, Fraction]
) -> dict[str, Fraction]:
    """The values, with each x(0) under the name that the model has for that start."""
    values = dict(values)
    for name, start in zip(model.species, model.start_names):
        if start != f"{name}0":
            source.notes.append(f"The rates use {name}0, so the start of {name} is {start}.")
        elif f"{name}(0)" in values:
            if start in values:
                raise InputError(f"{start} and {name}(0) both give the start of {name}. Keep one.")
            values[start] = values.pop(f"{name}(0)")
    return values


def _definitions(
    source: Source, found: list[Statement], species: list[str], given: set[str]
) -> tuple[dict[str, Fraction], dict[str, Statement]]:
    """The numbers that the text gives to names, and the formulas."""
    values: dict[str, Fraction] = {}
    helpers: dict[str, Statement] = {}
    for statement in found:
        if statement.kind not in ("start", "definition"):
            continue
        name = statement.name
        text = statement.text
        is_start = name in species and not statement.arguments
        if statement.kind == "start" and not is_start:
            source.fail(statement.place, f"{name} has a start value but no equation")
        if is_start and text.replace("_", "") == f"{name}0".replace("_", ""):
            continue  # x(0) = x0 says nothing new
        if is_start:
            name += "(0)"
        if name in (*values, *helpers, *species, *RESERVED, "t"):
            source.fail(statement.place, f"{name} cannot be defined here: the name is taken")
        is_constant = not statement.arguments and statement.words.isdisjoint(species)
        if name in ("pi", "π"):
            source.notes.append(f"{name} is the constant, whatever the text gives for it.")
        elif NUMBER.fullmatch(text) and not statement.arguments:
            values[name] = read_number(name, text)
        elif is_start or name in (f"{species[0]}0", f"{species[1]}0", "t_end"):
            number = Parser(source, statement.tokens, species, known=()).formula()
            values[name] = read_number(name, number)
        elif name in given and is_constant:
            source.notes.append(f"The value given for {name} replaces {name} = {text}.")
        else:
            helpers[name] = statement
    return values, helpers


def _relations(
    source: Source,
    restrictions: list[Statement],
    writer: "_Helpers",
    model: Model,
    values: dict[str, Fraction],
) -> list[sp.Rel]:
    """The comparisons of all the restrictions."""
    relations = []
    for statement in restrictions:
        try:
            expanded = statement._replace(tokens=writer.expand(statement.tokens))
            relations += _restriction(source, expanded, model, values)
        except InputError:
            if not source.has_prose:  # which may well speak of other things, as in R0 > 1
                raise
            source.notes.append(f"Passed over {statement.text}: it restricts no parameter.")
    return relations


def _restriction(
    source: Source, statement: Statement, model: Model, values: dict[str, Fraction]
) -> list[sp.Rel]:
    """The comparisons of one restriction, with the text's numbers for names that no rate holds."""
    species = [s.name for s in model.species]
    names = [p.name for p in model.parameters]
    variables = {*species, *model.start_names, "t"} - set(names)
    if variables & statement.words:
        if not re.fullmatch(_NOT_NEGATIVE, statement.text):
            source.fail(statement.place, "Only parameters can be restricted, and no species")
        source.notes.append(f"Passed over {statement.text}: only parameters are restricted.")
        return []
    numbers = {symbol(n): sp.Rational(value) for n, value in values.items() if n not in names}
    relations = []
    for relation in Parser(source, statement.tokens, species, names).comparisons():
        for name in sorted(map(str, relation.free_symbols - numbers.keys())):
            if name not in names:
                raise InputError(f"In {statement.text}: {unknown_name(name, names)}")
        sides = (substitute(side, numbers) for side in relation.args)
        relations.append(relation.func(*sides, evaluate=False))
    return relations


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
        self.source = source
        self.helpers = helpers
        self.splitter = splitter
        self.used: set[str] = set()
        self.length = 0

    def expand(self, tokens: list[Token]) -> list[Token]:
        """The tokens with their products split, and their helpers written out."""
        return self.write_out(self.splitter.split(tokens), depth=0)

    def write_out(self, tokens: list[Token], depth: int) -> list[Token]:
        result = []
        rest = tokens[::-1]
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
        has_bracket = bool(rest) and rest.pop().text in CLOSING
        level = 1
        while has_bracket and rest and level:
            token = rest.pop()
            if token.text in CLOSING:
                level += 1
            elif token.text in CLOSING.values():
                level -= 1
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
