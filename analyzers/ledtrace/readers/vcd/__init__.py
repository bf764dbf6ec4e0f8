"""Value change dumps (IEEE 1364, section 18), as simulators and analyzers really write them."""
