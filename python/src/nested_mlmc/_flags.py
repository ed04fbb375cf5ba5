"""Keywords as the command's flags."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ._errors import InvalidInput

# These flags come once, with commas between their items.
_LISTS = {"output_columns", "variants"}
# These come once for each item of a mapping. Any other mapping is one flag.
_SETTINGS = {"set", "where"}
# These name a built-in model's parameters, which have hyphens.
_PARAMETERS = {"set", "against", "sensitivity"}
_PATHS = {"job", "out"}
_RESERVED = {"json", "help"}


def as_flags(keywords: Mapping[str, object]) -> list[str]:
    """The flags in the keywords' order, which is then that of the targets. None and False leave a flag out."""
    flags = []
    for name, value in keywords.items():
        flag = "--" + name.replace("_", "-")
        if name in _RESERVED:
            raise InvalidInput(f"'{name}' is not a keyword.")
        if isinstance(value, bool | np.bool_):
            flags += [flag] if value else []
        elif value is not None:
            texts = [text.replace("_", "-") if name in _PARAMETERS else text for text in _values(name, value)]
            if not texts and not isinstance(value, Mapping):
                raise InvalidInput(f"{name} is empty: give it a value, or leave it out.")
            flags += [f"{flag}={os.path.abspath(text) if name in _PATHS else text}" for text in texts]
    return flags


def with_keywords(message: str) -> str:
    """Add a line to a message of the command that spells its flags as keywords."""
    flags = dict.fromkeys(re.findall(r"(?<![\w/\\-])--(?!help)([a-z][a-z0-9-]*)", message))
    spelt = ", ".join(f"--{flag} is {flag.replace('-', '_')}=" for flag in list(flags)[:3])
    return f"{message}\nIn Python a flag is a keyword, and a flag with no value takes True: {spelt}" if flags else message


def _values(name: str, value: object) -> Iterator[str]:
    if isinstance(value, Mapping) and name in _SETTINGS:
        yield from (f"{key}={text}" for key, item in value.items() for text in _values("", item))
    elif _is_list(value) and isinstance(value, Iterable) and name not in _LISTS:
        yield from map(_text, value)
    else:
        yield _text(value)


def _is_list(value: object) -> bool:
    return not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{key}={_text(item)}" for key, item in value.items())
    if _is_list(value) and isinstance(value, Iterable):
        return ",".join(map(_text, value))
    return os.fsdecode(value) if isinstance(value, os.PathLike | bytes) else str(value)
