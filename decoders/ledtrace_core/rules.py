"""A measured interval in plain words: what it spans, and what usually mends it."""


class Measure:
    def __init__(self, pins: str, span: str, remedy: str) -> None:
        self.pins = tuple(pins.split())  # the lines that show it
        self.span = span
        self.remedy = remedy
