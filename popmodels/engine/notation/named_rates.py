"""Papers often name a rate as they state it: dx/dt = x(1 - x) - xy = f(x, y). The name goes."""

import re

from .expression import function_named
from .source import LEFT_SIDE, NAME, RATE

_EQUALS = r"(?::=|=:?)"
_BRACKET = r"\((?:[^()=\n]|\(t\))*+\)"
# One link of the chain. It has commas only in brackets. A sign may continue it in the next line.
_LINK = rf"(?:{_BRACKET}|[^=:;,<>!\t\n]|\s++(?=[-+=]))++"
_CHAIN = re.compile(
    rf"(?<![\w\\])(?:{RATE})\s*+{_EQUALS}(?P<first>{_LINK})(?P<equals>{_EQUALS})(?P<second>{_LINK})"
)
_ARGUMENT = rf" *+\\?{NAME}(?: *+\(t\))? *+"
# f(x, y); x F(x, y), which names the rate per capita; or only f.
_NAMING = re.compile(
    rf"\s*+(?P<naming>(?:\\?{NAME}[ *]++)?\\?(?P<function>{NAME}) *+"
    rf"\({_ARGUMENT}(?:[,;]{_ARGUMENT})*+\)|(?P<letter>[fgFG][0-9]?))"
    r"(?=[\s.]*+(?:\([\w. ]*+\)[\s.]*+)?\Z)"  # an equation's number may follow
)


def without_rate_names(text: str, notes: list[str]) -> str:
    """The text with spaces for the name of each rate, and for its equals sign."""
    for chain in _CHAIN.finditer(text):
        if re.search(rf"(?:{RATE})\s*\Z", chain["first"]):
            continue  # two equations in one line
        first = _naming(chain["first"], text)
        second = _naming(chain["second"], text)
        if second and not first:
            naming = second
            begin = chain.start("equals")
            end = chain.start("second") + second.end()
        elif first and not second:
            naming = first
            begin = chain.start("first")
            end = chain.end("equals")
        else:
            continue
        notes.append(f"Passed over {' '.join(naming['naming'].split())!r}, as the name of a rate.")
        text = text[:begin].ljust(end) + text[end:]
    return text


def _naming(link: str, text: str) -> re.Match[str] | None:
    """The name that `link` gives a rate, unless that name has another meaning in `text`."""
    found = _NAMING.match(link)
    if not found:
        return None
    if found["letter"]:
        is_taken = len(re.findall(rf"\b{found['letter']}\b", text)) > 1
    else:
        name = found["function"]
        is_taken = bool(function_named(name)) or name in _defined(text)
    return None if is_taken else found


def _defined(text: str) -> set[str]:
    """The names that statements of their own define."""
    sides = (LEFT_SIDE.match(part.strip()) for part in re.split(r"[;\n]", text))
    return {side["name"] for side in sides if side and side["name"]}
