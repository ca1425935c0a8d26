"""Rewrites an XPPAUT .ode file in the plain notation."""

import re

from ..model.values import InputError
from .source import NAME, require_short

# Lines that only XPPAUT has.
XPP = r"(?im)^[ \t]*+(?:(?:p|par|params?|parameters?|i|init|aux) +\w+ *=|@|done[ \t]*$)"
_SETTING = rf"({NAME})(?:\s*+=\s*+([^\s,]+))?"
_REFUSED = {
    "a delay": r"\b(?:delay|del_shft)\s*\(",
    "noise": r"^(?:w|wiener|markov)\s+\w|\b(?:ran|normal)\s*\(",
    "a table": r"^(?:t|tab|table|special)\s+\w",
    "a jump": r"^(?:g|global)\s+[-+\w]|\b(?:heav|sign|if|flr|mod)\s*\(",
    "an integral": r"^volt\w*\s+\w|\bint\s*[\[{]|^\w+\(t\)\s*=.*\bint\b",
    "discrete time": r"\(t\s*\+\s*1\)\s*=|^@.*\bmeth\w*\s*=\s*d",
    "an array": r"\[.*\.\.",
    "an algebraic equation": r"^0\s*=|^solve?\s+\w",
    "another file": r"^(?:#include|export)\s",
}


def from_xpp(text: str, notes: list[str]) -> str:
    """An .ode file's equations, values, start and horizon. What else it holds goes into `notes`."""
    text = re.sub(r"(?m)#(?!include).*|^[ \t]*+[\"%].*", "", text)
    text = re.split(r"(?im)^[ \t]*+(?:done\b[^=\n]*|d[ \t]*)$", re.sub(r"\\[ \t]*\n", "", text))[0]
    require_short(len(text.strip()))
    lines, ignored, options = [], [], dict[str, str]()
    for line in filter(None, map(str.strip, text.split("\n"))):
        directive = re.match(r"(?i)([a-z]+)\s+([a-z].*)", line)
        word, rest = (directive[1].lower(), directive[2]) if directive else ("", "")
        if word in ("a", "aux", "b", "bdry", "bndry", "set", "only", "option", "options"):
            ignored.append(f"{word} {re.split(r'[={]', rest)[0].strip()}")
            continue
        for what, pattern in _REFUSED.items():
            if re.search(pattern, line, re.I):
                raise InputError(f"Only two smooth ODEs are read, but {line[:60]!r} has {what}.")
        if word.startswith(("p", "n", "i")) or re.match(r"\w+\(0\)", line):
            for value in re.findall(r"=\s*+((?![-+.0-9eE]+(?:[\s,;]|$))[^\s,]+)", line):
                notes.append(
                    f"Read {value} in full. XPPAUT takes only a number at its start, or 0."
                )
        if line.startswith("@"):
            options |= {key.lower(): value for key, value in re.findall(_SETTING, line)}
        elif word.startswith(("p", "n", "i")):  # XPPAUT goes by the first letter: par, number, init
            if re.sub(_SETTING, "", rest).strip(", \t"):
                raise InputError(f"Expected a list of name=value in {line[:60]!r}.")
            at = "(0)" if word.startswith("i") else ""
            lines += [f"{name}{at} = {value or 0}" for name, value in re.findall(_SETTING, rest)]
        else:
            lines.append(line.removeprefix("!"))
    text = _one_spelling(re.sub(rf"(?im)^d({NAME})/dt", r"\1'", "\n".join(lines)))
    has_start = re.search(rf"(?m)^{NAME}\(0\)", text)
    for name in re.findall(rf"(?m)^({NAME})\s*'", text):
        text = re.sub(
            rf"(?m)^{name}\(0\)[^,\n]*$(?=(?s:.*)^{name}\(0\))", "", text
        )  # the last holds
        if has_start and not re.search(rf"\b{name}\(0\)", text):
            notes.append(f"{name} has no start value, so it starts at 0 as in XPPAUT.")
            text += f"\n{name}(0) = 0"
        if len(re.findall(rf"\b{name}0\b", text)) == 1:  # x0 is no start to XPPAUT
            text, count = re.subn(rf"(?m)^{name}0 *=.*", "", text)
            ignored += [f"{name}0"] * count
    if ignored:
        notes.append(f"Ignored: {', '.join(ignored)}.")
    if options.get("dt", "").startswith("-"):
        notes.append(f"Time runs forward here. With dt={options['dt']}, XPPAUT runs it backward.")
    return text + (f"\nt_end = {options['total']}" if options.get("total") else "")


def _one_spelling(text: str) -> str:
    """XPPAUT ignores letter case. Spell each name as its definition does, or else its first use."""
    defined = re.findall(rf"(?m)^({NAME})(?!\(0\))", text)
    spelling = {"t": "t", "pi": "pi"}
    for name in (*defined, *re.findall(rf"\b{NAME}", text)):
        spelling.setdefault(name.lower(), name)
    return re.sub(rf"\b{NAME}", lambda found: spelling[found[0].lower()], text)
