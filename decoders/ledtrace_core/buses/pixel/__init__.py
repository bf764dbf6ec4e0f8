"""One-wire pixels, one edge at a time, and what the array engine shares: all that comes once a frame."""
