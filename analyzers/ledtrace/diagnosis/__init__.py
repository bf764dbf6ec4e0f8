"""Reduces what is wrong with a device to its root causes, in the same way on every bus."""

from ledtrace.diagnosis.diagnosis import Diagnosis

__all__ = ["Diagnosis"]
