"""A protocol analyzer for LED driver chips."""
