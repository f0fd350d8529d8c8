"""Users' text, made safe for LaTeX, Markdown and CSV."""

import re
import unicodedata

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "<=": r"$\le$",
    ">=": r"$\ge$",
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii() or character in "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ":
        return character
    letter = unicodedata.name(character, "").removeprefix("GREEK SMALL LETTER ").lower().replace("lamda", "lambda")
    return f"$\\{letter}$" if letter in _GREEK.split() else f"{{[}}U+{ord(character):04X}{{]}}"


def latex_text(text: str) -> str:
    """Text that plain pdflatex typesets; a character that it lacks is written as its code point."""
    return "".join(map(_latex_character, re.findall("[<>]=|.", _one_line(text))))


def latex_name(name: str) -> str:
    """A variable's name in math mode: trailing digits become a subscript."""
    if match := re.fullmatch(r"([A-Za-z])_?([0-9]*)('*)", name):
        return match[1] + match[3] + (f"_{{{match[2]}}}" if match[2] else "")
    return rf"\mbox{{\textit{{{latex_text(name)}}}}}"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|~$&#!])", r"\\\1", _one_line(text))


def csv_text(text: str) -> str:
    """A leading apostrophe keeps spreadsheets from running text as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
