"""Results as text and as data. Nothing here works anything out."""
