"""Short ways to write I2C traffic."""

import re


def to_address(address, traffic):
    """I2C notation in which a bracket such as `[04 15]` is an acknowledged write to the address."""

    def spelt_out(write):
        return "S " + " ".join(f"{byte} A" for byte in (f"{address << 1:02X}", *write[1].split())) + " P"

    return re.sub(r"\[(.*?)\]", spelt_out, traffic)
