"""The host's two outputs, addressed by name."""

MYPY = False
if MYPY:
    from collections.abc import Iterable
    from typing import Any  # novermin (only mypy runs this)

    # An annotation as the host takes it: its class's number, and its texts.
    Label = list[object]


class Canvas:
    """It takes ticks, of which 0 is the host's `first_sample`."""

    def __init__(self, decoder: "Any", annotations: int, packets: int, first_sample: int = 0) -> None:
        def put_shifted(start: int, end: int, output: int, data: object) -> None:
            decoder.put(first_sample + start, first_sample + end, output, data)

        self.put = put_shifted if first_sample else decoder.put
        self.annotations = annotations
        self._packets = packets
        self._classes = {id: number for number, (id, _) in enumerate(decoder.annotations)}

    def label(self, class_id: str, texts: "Iterable[str]") -> "Label":
        """The first text says everything; the others follow from long to short."""
        ordered = []  # type: list[str]
        for text in texts:
            if not ordered or len(text) < len(ordered[-1]):
                ordered.append(text)
        return [self._classes[class_id], ordered]

    def draw(self, start: int, end: int, label: "Label") -> None:
        self.put(start, end, self.annotations, label)

    def write(self, start: int, end: int, class_id: str, texts: "Iterable[str]") -> None:
        self.put(start, end, self.annotations, self.label(class_id, texts))

    def packet(self, start: int, end: int, kind: str, data: object = None) -> None:
        self.put(start, end, self._packets, [kind, data])
