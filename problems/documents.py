"""Versioned JSON documents (certificates, plans, codes) and typed access to their fields."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeVar

from problems.errors import InputError, shown, suggest
from problems.files import PathLike, naming, read_text

Document = dict[str, Any]
T = TypeVar("T")

VERSION = 1

_KINDS = {int: "a whole number", str: "a string", list: "a list", dict: "a table of keys", bool: "true or false"}
_RATIONAL = re.compile(r"[+-]?(\d+/\d+|\d+\.?\d*|\.\d+)", re.ASCII)


def header(kind: str) -> Document:
    return {"format": f"pirbounds-{kind}", "version": VERSION}


def require_format(document: object, kind: str) -> None:
    found = field(document, "format", str)
    if found != f"pirbounds-{kind}":
        raise InputError(f"'format' must be 'pirbounds-{kind}', got {shown(found)}")
    version = field(document, "version", int)
    if version != VERSION:
        raise InputError(f"{kind} format version {version} is not known; this release reads version {VERSION}")


def typed(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise InputError(f"{name!r} must be {_KINDS[kind]}, got {shown(value)}")
    return value


def field(document: object, key: str, kind: type[T], default: T | None = None) -> T:
    """`document[key]`, which must be of `kind`; required unless it has a default."""
    if not isinstance(document, Mapping):
        raise InputError(f"expected a table with the key {key!r}, got {shown(document)}")
    if key not in document:
        if default is None:
            raise InputError(f"the key {key!r} is missing")
        return default
    return typed(document[key], kind, key)


def items(document: object, key: str, kind: type[T], *, optional: bool = False) -> list[T]:
    """`document[key]`, which must be a list of `kind`."""
    values: list[object] = field(document, key, list, [] if optional else None)
    return [typed(value, kind, f"{key}[{position}]") for position, value in enumerate(values, 1)]


def rational(value: object, name: str) -> Fraction:
    """An exact number from a whole number or a string such as "11/21" or "0.25"."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return Fraction(value)
    if isinstance(value, str) and _RATIONAL.fullmatch(text := "".join(re.split(r"\s*(/)\s*", value.strip()))):
        try:
            return Fraction(text)
        except (ZeroDivisionError, ValueError):
            pass
    raise InputError(f'{name!r} must be an exact number such as "3/4", got {shown(value)}')


def rational_field(document: object, key: str) -> Fraction:
    return rational(field(document, key, object), key)


def only_keys(document: Mapping[str, object], known: Iterable[str]) -> None:
    names = list(known)
    for key in document:
        if key not in names:
            raise InputError(f"unknown key {shown(key)}; {suggest(key, names)}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    document: Document = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {shown(key)} appears twice")
        document[key] = value
    return document


DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


@contextmanager
def json_errors() -> Iterator[None]:
    """Turn the JSON decoder's failures into input errors."""
    try:
        yield
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid JSON ({error})") from None


def read_document(path: PathLike) -> Document:
    text = read_text(path)
    with naming(path), json_errors():
        if not text.strip():
            raise InputError("the file is empty")
        document: Document = DECODER.decode(text)
        field(document, "format", str)
    return document


def dumps(document: Document) -> str:
    """JSON with one top-level key, or one entry of a top-level list, on each line."""

    def lines(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(f"  {json.dumps(entry)}" for entry in value) + "\n ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f" {json.dumps(key)}: {lines(value)}" for key, value in document.items()) + "\n}\n"
