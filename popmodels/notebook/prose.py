"""Sentences, quotations and tables in Markdown. These need no SymPy, so they load at once."""

from collections.abc import Iterable, Sequence


def table_text(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = []
    for line in [header, [":--"] * len(header), *rows]:
        cells = [cell.replace("|", r"\vert ") for cell in line]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def sentence(text: str) -> str:
    """The text with a capital letter and a full stop, where it lacks them."""
    text = text[:1].upper() + text[1:]
    return text if text.endswith((".", "?", "!", '."', ".)")) else f"{text}."


def listed(phrases: Sequence[str]) -> str:
    """As in "a, b and c"."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def quote(*paragraphs: str | None) -> str:
    """A block quotation of the paragraphs that are not empty."""
    text = "\n\n".join(filter(None, paragraphs))
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())
