"""What judges a decoded capture: the board file, its expectations and waivers, and `diff`."""
