"""Fault injection: puts one seeded fault into healthy traffic, and scores what ledtrace says of it."""
