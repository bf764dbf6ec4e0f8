"""What to suggest for a chip name that is not known. Similar part numbers can be on different buses."""

import difflib
import re
from collections.abc import Sequence

from ledtrace_core.chip import Chip
from ledtrace_core.errors import suggestion

# The bus of each family of part numbers, as patterns for the start of a name.
_FAMILIES = {
    "pixel": r"ws281|sk68|sk67|apa10[46]|tm18|tm19|ucs[1-9]|gs82|pl98|sm167|neopixel",
    "shift": r"ws280|apa10[27]|sk98|hd10|p98|lpd|dotstar|mbi|stp|max722|max721|as110|tm16[23]8|tpic6"
    r"|(sn)?74\w*(595|164)|tlc59(1[67]$|2[5-9]|[45]\d$|7\d)",
    "i2c": r"pca9|is31fl3[127]|ht16k|ktd|sgm313|lp5[05]|tlc59[12]\d\d|aw2|aw95|as111[59]|tm16(3[67]|50)",
}
_BUS_NAMES = {"pixel": "a one-wire pixel", "shift": "a clocked serial chip", "i2c": "a two-wire chip"}


def advice_for(name: str, kinds: Sequence[type[Chip]], ids: Sequence[str]) -> str:
    """`name` is lower case, without dashes. `kinds` are the built-in chips; `ids` are those of all chips."""
    bus = next((bus for bus, pattern in _FAMILIES.items() if re.match(pattern, name)), None)
    if bus is None:
        generic = " or ".join(kind.id for kind in kinds if not kind.outputs)
        return f"{suggestion(name, ids)} For a chip that has no model, {generic} checks the bus."
    same_bus = [kind for kind in kinds if kind.bus == bus]
    nearest = max(
        (kind.id for kind in same_bus if kind.outputs),
        key=lambda id: (id[:3] == name[:3], difflib.SequenceMatcher(None, id, name).ratio()),
    )
    advice = f" It seems to be {_BUS_NAMES[bus]}. The closest one with a model is {nearest}."
    fallbacks = (f" Or use {kind.id}, which checks the bus only." for kind in same_bus if not kind.outputs)
    return advice + next(fallbacks, "")
