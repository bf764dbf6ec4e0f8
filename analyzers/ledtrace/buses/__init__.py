"""A chip joined to a capture. Each bus has a folder, whose edge-at-a-time twin is in the core."""
