"""Checks an endless stream of samples, one window at a time, with the same engines and rules as `check`."""
