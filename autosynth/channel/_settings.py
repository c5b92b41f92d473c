"""The `key=value` lists that follow a model's name."""

import re
from collections.abc import Collection

from autosynth.base.errors import InputError


def split_settings(name: str, text: str, keys: Collection[str]) -> dict[str, str]:
    """Each value's text by its key, which must be one of `keys` and be given once."""
    settings = {}
    # A comma before a digit is a decimal mark.
    for setting in filter(None, re.split(r"[,;:]\s*(?=[A-Za-z]|$)|\s+(?=[\w-]+ ?=)", text.strip())):
        key, _, value = (part.strip() for part in setting.partition("="))
        if key.lower() not in keys:
            raise InputError(f"{name} has no setting {key!r}. It takes {', '.join(keys)}.")
        if key.lower() in settings:
            raise InputError(f"{name} is given {key} twice. Drop one.")
        settings[key.lower()] = value
    return settings
