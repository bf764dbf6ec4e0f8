"""From the text of a spec to a configured chip, and from its pins to the signals of a capture."""
