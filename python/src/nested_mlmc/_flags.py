"""Keywords as the command's flags, and back."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ._errors import InvalidInput

# These flags come once, with commas between their items.
_LISTS = {"output_columns", "variants"}
# These come once for each item of a mapping. Any other mapping is one flag.
_SETTINGS = {"set", "where"}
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
            flags += [f"{flag}={text}" for text in _values(name, value)]
    return flags


def as_keywords(message: str) -> str:
    """A message of the command, with each flag spelt as its keyword."""
    return re.sub(r"(?<![\w-])--(?!help)([a-z][a-z0-9-]*)", lambda flag: flag[1].replace("-", "_"), message)


def _values(name: str, value: object) -> Iterator[str]:
    if isinstance(value, Mapping) and name in _SETTINGS:
        yield from (_text({key: item}) for key, item in value.items())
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
