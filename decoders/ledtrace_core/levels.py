"""The levels that a line can have."""

LOW = 0
HIGH = 1
UNKNOWN = 2  # x in a simulation, or a gap in the recording
FLOATING = 3  # z: the pin's pull resistor decides, if it has one
