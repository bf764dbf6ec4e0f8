"""Shift chains, one edge at a time."""
