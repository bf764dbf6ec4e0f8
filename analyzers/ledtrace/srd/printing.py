"""Select (`-A`, `-B`, `-M`) and print decoder output as sigrok-cli does."""

import re
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from ledtrace.safe_text import printable
from ledtrace_core.errors import SpecError, suggestion

from .declaration import Declaration
from .records import Annotation, Binary, Listeners, Meta

Running = Sequence[Declaration]
Shown = set[tuple[str, str]]  # (decoder id, class id)


def annotation_line(annotation: Annotation, samplenum: bool) -> str:
    text = annotation.texts[0] if annotation.texts else "(null)"  # as C's printf prints a null pointer
    if samplenum:
        return f"{annotation.start}-{annotation.end} {annotation.source}: {text}"
    return f"{annotation.source}: {text}"


def meta_line(meta: Meta, samplenum: bool) -> str:
    value = str(meta.value)
    if isinstance(meta.value, float):  # as GLib prints a double
        value = f"{meta.value:.17g}"
        value += ".0" if value.lstrip("-").isdigit() else ""
    span = f"{meta.start}-{meta.end} " if samplenum else ""
    return f"{span}{meta.source}: {meta.name}: {value}"


class Printer:
    """Writes the exact bytes to a pipe or a file. On a terminal, control characters are escaped."""

    def __init__(self, stream: BinaryIO, samplenum: bool) -> None:
        self._stream, self._samplenum = stream, samplenum
        self._is_terminal = stream.isatty()

    def line(self, text: str) -> None:
        if self._is_terminal:
            self._stream.write(f"{printable(text)}\n".encode())
            self._stream.flush()
        else:
            self._stream.write(f"{text}\n".encode("utf-8", "backslashreplace"))

    def for_annotations(self, choice: str | None, running: Running) -> Listeners:
        shown = _chosen_annotations(choice or ",".join(each.id for each in running), running)

        def show(annotation: Annotation) -> None:
            if (annotation.decoder, annotation.kind) in shown:
                self.line(annotation_line(annotation, self._samplenum))

        return {Annotation: show}

    def for_meta(self, choice: str, running: Running) -> Listeners:
        shown = {declared.id for declared, _ in _choices("-M", choice, running)}

        def show(meta: Meta) -> None:
            if meta.decoder in shown:
                self.line(meta_line(meta, self._samplenum))

        return {Meta: show}

    def for_binary(self, choice: str, running: Running) -> Listeners:
        shown = _chosen_binary(choice, running)

        def show(binary: Binary) -> None:
            if (binary.decoder, binary.kind) in shown:
                self._stream.write(_escaped(binary.data) if self._is_terminal else binary.data)

        return {Binary: show}


def _escaped(data: bytes) -> bytes:
    return re.sub(rb"[^\n -~]", lambda byte: b"\\x%02x" % byte[0][0], data)


def _choices(flag: str, text: str, running: Running) -> Iterator[tuple[Declaration, list[str]]]:
    """Split `i2c=start:stop,ds1307` into decoders, each with the names that are selected for it."""
    for part in filter(None, text.split(",")):
        decoder, _, names = part.partition("=")
        meant = [each for each in running if each.id == decoder]
        if not meant:
            ids = ", ".join(dict.fromkeys(each.id for each in running))
            raise SpecError(f"{flag} {text}: {decoder!r} is not among the decoders of -P: {ids}.")
        yield from ((each, [name for name in names.split(":") if name]) for each in meant)


def _chosen_annotations(text: str, running: Running) -> Shown:
    return {
        (declared.id, kind)
        for declared, names in _choices("-A", text, running)
        for kinds in [_classes_named(name, declared) for name in names] or [declared.annotations]
        for kind in kinds
    }


def _classes_named(name: str, declared: Declaration) -> list[str]:
    """Return the classes that a name selects.

    A class is preferred to a row; case and punctuation are ignored.
    """

    def bare(word: str) -> str:
        return re.sub("[^a-z0-9]", "", word.lower())

    for kind in declared.annotations:
        if bare(kind) == bare(name):
            return [kind]
    for row, numbers in declared.rows:
        if bare(row) == bare(name):
            return [kind for number, kind in enumerate(declared.annotations) if number in numbers]
    known = list(dict.fromkeys(declared.annotations + [row for row, _ in declared.rows]))
    raise SpecError(
        f"-A: {declared.id} has no annotation class or row {name!r}; it has {', '.join(known) or 'none'}."
        + suggestion(name, known)
    )


def _chosen_binary(text: str, running: Running) -> Shown:
    shown: Shown = set()
    for declared, names in _choices("-B", text, running):
        if not declared.binary:
            raise SpecError(f"-B: {declared.id} has no binary output. Leave -B out to see its annotations.")
        for name in names or declared.binary:
            if name not in declared.binary:
                known = ", ".join(declared.binary)
                raise SpecError(f"-B: {declared.id} has no binary class {name!r}; it has {known}.")
            shown.add((declared.id, name))
    return shown
