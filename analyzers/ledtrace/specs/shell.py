"""Quoting, so that advice can be pasted into a shell."""

import os
import re
import shlex
from collections.abc import Iterable

_PLAIN = re.compile(r"\w[\w.:=/+-]*|[./-][\w.:=/+-]*")
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


def quoted(word: str, windows: bool = os.name == "nt") -> str:
    """Prefer double quotes: cmd.exe accepts no others, and a log may be read on another system."""
    if _PLAIN.fullmatch(word.replace("\\", "/") if windows else word):
        return word
    if windows:
        # Backslashes are plain text there, except before a quote.
        return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
    return shlex.quote(word) if _LIVE_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(quoted, words))
