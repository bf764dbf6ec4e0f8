"""A device's pins, and the signal names that they usually have in a capture."""

from .levels import HIGH, UNKNOWN

_ALIASES = {
    "clk": "clock sck sclk clki cki ck srclk shcp spi_clk spi_sck",
    "data": "dat din di sdi sin ser ds mosi copi sdata spi_mosi",
    "latch": "lat le stb strobe load rck rclk stcp xlat",
    "oe": "blank",
    "dout": "sdo sout",
    "scl": "i2c_scl i2c0_scl i2c1_scl i2c2_scl scl0 scl1 scl2",
    "sda": "i2c_sda i2c0_sda i2c1_sda i2c2_sda sda0 sda1 sda2",
}
# These count only where no signal has one of the names above: next to a LATCH, CS is not ours.
_LAST_RESORTS = {
    "data": "data_in",
    "latch": "cs csn ncs ss nss ssel spi_cs spi_ss",
}


class Pin:
    """`key` names it in a spec, `label` in the datasheet. `floats_to` is the level that z gives it."""

    def __init__(
        self,
        key: str,
        label: str,
        help: str,
        optional: bool = False,
        floats_to: int = UNKNOWN,
        aliases: str = "",
    ) -> None:
        self.key = key
        self.label = label
        self.help = help
        self.optional = optional
        self.floats_to = floats_to
        self.printed_names = tuple([label] + aliases.split())  # as its makers' datasheets print it
        self.names = tuple([label, key] + aliases.split() + _ALIASES.get(key, "").split())
        self.last_resorts = tuple(_LAST_RESORTS.get(key, "").split())


SCL = Pin("scl", "SCL", "Serial clock", floats_to=HIGH)
SDA = Pin("sda", "SDA", "Serial data", floats_to=HIGH)
