"""Shift chains, on whole arrays."""
