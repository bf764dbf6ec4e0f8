"""Finds devices and their pins in a capture's traffic. Each bus has its own part, in its `detect` folder."""

from ledtrace.buses.detect.candidates import Suggestion
from ledtrace.buses.detect.sample import logic_lines, searched_names, take_sample
from ledtrace.buses.detect.survey import suggest

__all__ = ["Suggestion", "logic_lines", "searched_names", "suggest", "take_sample"]
