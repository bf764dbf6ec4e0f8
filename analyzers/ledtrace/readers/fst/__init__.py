"""FST and GHW, which pywellen reads in a process of its own."""
