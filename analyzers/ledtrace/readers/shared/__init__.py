"""What the readers of several formats have in common. Nothing here knows one format from another."""
