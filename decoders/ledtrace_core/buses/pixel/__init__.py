"""The one-wire pixel bus, one edge at a time.

The array engine shares the work that is done once for each frame.
"""
