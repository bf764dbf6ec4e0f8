"""One-wire pixels, on whole arrays."""
