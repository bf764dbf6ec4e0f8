"""Read pin assignments from the protocol analyzers that are saved in a session."""

import json
import re
from collections.abc import Iterable
from typing import Any

Roles = tuple[tuple[int, str], ...]

# For each analyzer name: the input names in Logic 2 and DSView, and the matching ledtrace pins.
_PINS = {
    r"i2c|smbus": {"scl": "scl", "sda": "sda", "smbclk": "scl", "smbdat": "sda"},
    r"\bspi\b": {
        **dict.fromkeys(("clock", "clk"), "clk"),
        **dict.fromkeys(("enable", "cs"), "latch"),
        "mosi": "data",
        "miso": "dout",
    },
    r"addressable led|neopixel|ws281": dict.fromkeys(("led channel", "din", "data", "serial"), "data"),
    r"uart|async serial": dict.fromkeys(("input channel", "serial", "rx", "tx", "rx/tx", "rxtx"), "uart"),
}


def roles_by_channel(analyzers: Iterable[tuple[Any, Iterable[tuple[Any, Any]]]]) -> dict[int, Roles]:
    """Map channel numbers to roles.

    Each analyzer is a name and (input, channel) pairs, unvalidated from JSON.
    """
    roles: dict[int, Roles] = {}
    for number, (name, inputs) in enumerate(analyzers):
        pins = next((pins for kind, pins in _PINS.items() if re.search(kind, str(name), re.I)), {})
        for title, channel in inputs:
            if type(channel) is int and (key := pins.get(str(title).lower())):
                roles[channel] = (*roles.get(channel, ()), (number, key))
    return roles


def parse_json(text: str) -> Any:
    """Return None if the text is not JSON."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def field(node: Any, *keys: str) -> Any:
    """Return the value at this path of keys, or None if there is none."""
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def items(node: Any, *keys: str) -> list[Any]:
    found = field(node, *keys)
    return found if isinstance(found, list) else []
