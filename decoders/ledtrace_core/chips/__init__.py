"""One module a chip, each naming its class `CHIP`. Nothing lists them: a new file is a new chip."""
