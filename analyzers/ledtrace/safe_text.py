"""Make text from a user's file safe to display."""

import os


def printable(text: str) -> str:
    """Escape control characters, so that a name cannot move the cursor or start a new line."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def with_slashes(path: str) -> str:
    """CI servers match a path against the repository's, which has forward slashes even on Windows."""
    return path.replace(os.sep, "/")
