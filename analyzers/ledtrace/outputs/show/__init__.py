"""The pictures that `show` draws."""
