"""Checking many captures in one run."""
