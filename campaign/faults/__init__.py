"""The kinds of fault. Each edits a healthy Wave at a random place, and says what the user should be told."""

from campaign.faults import clocked, i2c, pixel, shift
from campaign.faults.registry import FAULTS, Fault

__all__ = ["FAULTS", "Fault", "clocked", "i2c", "pixel", "shift"]
