"""Rewrites an XPPAUT .ode file in the plain notation."""

import re

from ..model.values import InputError
from .source import NAME, require_short

# Lines that only XPPAUT has.
XPP = r"(?im)^[ \t]*+(?:(?:p|par|params?|parameters?|i|init|aux[a-z]*) +\w+ *=|@|done[ \t]*$)"
_SETTING = rf"({NAME})(?:\s*+=\s*+([^\s,]+))?"
# A comparison in a formula, which is 1 where it holds and 0 elsewhere: 0.2*(x>0.5), or on=x>1.
_COMPARISON = r"[-+*/^=]\s*\([^,;]*(?:[<>]|[=!]=)|^[^\s=]+=[^\s,;=]+[<>](?!=?0$)"
_REFUSED = {
    "a delay": r"\b(?:delay|del_shft)\s*\(",
    "noise": r"^(?:w|wiener|markov)\s+\w|\b(?:ran|normal)\s*\(",
    "a table": r"^(?:t|tab|table|special)\s+\w",
    "a jump": r"^(?:g|global)\s+[-+\w]|\b(?:heav|sign|if|flr|mod)\s*\(|" + _COMPARISON,
    "an integral": r"^volt\w*\s+\w|\bint\s*[\[{]|^\w+\(t\)\s*=.*\bint\b",
    "discrete time": r"\(t\s*\+\s*1\)\s*=|^@.*\bmeth\w*\s*=\s*d",
    "an array": r"\[.*\.\.",
    "an algebraic equation": r"^0\s*=|^solve?\s+\w",
    "another file": r"^(?:#include|export)\s",
}
_IGNORED = r"a|au[a-z]*|b|bdry|bndry|boundary|set|only|options?"
_VALUE_LISTS = ("p", "n", "i")  # XPPAUT goes by the first letter: par, number, init
_NOT_A_NUMBER = r"=\s*+((?![-+.0-9eE]+(?:[\s,;]|$))[^\s,]+)"
_LONGEST_QUOTE = 60  # characters of a line that an error repeats


def from_xpp(text: str, notes: list[str]) -> str:
    """An .ode file's equations, values, start and horizon. What else it holds goes into `notes`."""
    statements = []
    ignored = []
    options = {}
    for line in _lines(text):
        directive = re.match(r"(?i)([a-z]+)\s+([a-z].*)", line)
        word = directive[1].lower() if directive else ""
        if directive and re.fullmatch(_IGNORED, word):
            subject = re.split(r"[={]", directive[2])[0].strip()
            ignored.append(f"{word} {subject}")
            continue
        _require_smooth(line)
        if word.startswith(_VALUE_LISTS) or re.match(r"\w+\(0\)", line):
            for value in re.findall(_NOT_A_NUMBER, line):
                notes.append(
                    f"Read {value} in full. XPPAUT takes only a number at its start, or 0."
                )
        if line.startswith("@"):
            for key, value in re.findall(_SETTING, line):
                options[key.lower()] = value
        elif word.startswith(_VALUE_LISTS):
            statements += _listed_values(line)
        else:
            statements.append(line.removeprefix("!"))

    text = re.sub(rf"(?im)^d({NAME})/dt", r"\1'", "\n".join(statements))
    text = _with_starts(_one_spelling(text), notes, ignored)
    if ignored:
        notes.append(f"Ignored: {', '.join(ignored)}.")
    if options.get("dt", "").startswith("-"):
        notes.append(f"Time runs forward here. With dt={options['dt']}, XPPAUT runs it backward.")
    if options.get("total"):
        text += f"\nt_end = {options['total']}"
    return text


def _lines(text: str) -> list[str]:
    """The lines above "done", without comments, and with continued ones joined."""
    text = re.sub(r"(?m)#(?!include).*|^[ \t]*+[\"%].*", "", text)
    text = re.sub(r"\\[ \t]*\n", "", text)
    text = re.split(r"(?im)^[ \t]*+(?:done\b[^=\n]*|d[ \t]*)$", text)[0]
    require_short(len(text.strip()))
    return [line.strip() for line in text.split("\n") if line.strip()]


def _require_smooth(line: str) -> None:
    for what, pattern in _REFUSED.items():
        if re.search(pattern, line, re.I):
            quote = line[:_LONGEST_QUOTE]
            raise InputError(f"Only two smooth ODEs are read, but {quote!r} has {what}.")


def _listed_values(line: str) -> list[str]:
    """A statement for each name of a line such as "par a=1, b" or "init x=2"."""
    word, settings = line.split(maxsplit=1)
    if re.sub(_SETTING, "", settings).strip(", \t"):
        raise InputError(f"Expected a list of name=value in {line[:_LONGEST_QUOTE]!r}.")
    at = "(0)" if word.lower().startswith("i") else ""
    return [f"{name}{at} = {value or 0}" for name, value in re.findall(_SETTING, settings)]


def _with_starts(text: str, notes: list[str], ignored: list[str]) -> str:
    """The text with one start for each species, as XPPAUT takes it, or with none at all."""
    has_start = re.search(rf"(?m)^{NAME}\(0\)", text)
    for name in re.findall(rf"(?m)^({NAME})\s*'", text):
        overridden_start = rf"(?m)^{name}\(0\)[^,\n]*$(?=(?s:.*)^{name}\(0\))"
        text = re.sub(overridden_start, "", text)
        if has_start and not re.search(rf"\b{name}\(0\)", text):
            notes.append(f"{name} has no start value, so it starts at 0 as in XPPAUT.")
            text += f"\n{name}(0) = 0"
        if len(re.findall(rf"\b{name}0\b", text)) == 1:  # x0 is no start to XPPAUT
            text, was_defined = re.subn(rf"(?m)^{name}0 *=.*", "", text)
            if was_defined:
                ignored.append(f"{name}0")
    return text


def _one_spelling(text: str) -> str:
    """XPPAUT ignores letter case. Spell each name as its definition does, or else its first use."""
    defined = re.findall(rf"(?m)^({NAME})(?!\(0\))", text)
    spelling = {"t": "t", "pi": "pi"}
    for name in (*defined, *re.findall(rf"\b{NAME}", text)):
        spelling.setdefault(name.lower(), name)
    return re.sub(rf"\b{NAME}", lambda found: spelling[found[0].lower()], text)
