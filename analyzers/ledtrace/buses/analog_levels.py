"""Checks a captured voltage against the limits of a chip's inputs."""

from ledtrace_core.chip import Chip
from ledtrace_core.findings import ERROR, WARNING, Remark

_RULE = "input-level"
_LOGIC_FAMILIES_V = (1.8, 2.5, 3.3)
_GUESSED = "That supply voltage is only the default. Set vdd= to the real one."


def shortfall(chip: Chip, name: str, low_V: float, high_V: float, switches: bool) -> Remark | None:
    """A finding if the line's usual levels do not reach VIL and VIH."""
    if chip.settings.get("vdd") is None:
        return None
    vdd = float(chip.settings["vdd"])
    vil, vih = chip.input_levels_V(vdd)
    reached = (low_V <= vil, high_V >= vih)
    if all(reached) if switches else any(reached):
        return None
    volts, level, bound = (high_V, "VIH", vih) if high_V < vih else (low_V, "VIL", vil)
    message = f"{name} settles at {volts:.2f} V and never reaches {level}, {bound:.2f} V at vdd={vdd:g}V. "
    family = next((each for each in _LOGIC_FAMILIES_V if abs(high_V - each) <= each / 10 < vdd - each), None)
    if level == "VIL":
        message += "Check the ground connection, and that the pull-ups are not too strong."
    elif family and switches:
        message += (
            f"This is {family:g} V logic into a {vdd:g} V part, which may work on one chip "
            "and not on the next. Add a level shifter."
        )
    else:
        message += "Add a level shifter, or check the pull-ups."
    return (
        Remark(_RULE, ERROR, message)
        if "vdd" in chip.given
        else Remark(_RULE, WARNING, f"{message} {_GUESSED}")
    )


def excess(chip: Chip, name: str, lowest_V: float, highest_V: float) -> Remark | None:
    """A finding if the line ever settles above the supply or below ground."""
    if chip.settings.get("vdd") is None:
        return None
    vdd = float(chip.settings["vdd"])
    least_V, most_V = chip.input_range_V(vdd)
    if highest_V > most_V:
        message = (
            f"{name} settles at {highest_V:.2f} V, above the input's maximum of {most_V:.2f} V "
            f"at vdd={vdd:g}V. Add a level shifter, or check the probe's attenuation."
        )
        some_supply_suits = chip.supply_V is None or highest_V <= chip.input_range_V(chip.supply_V.most)[1]
        if "vdd" not in chip.given and some_supply_suits:
            return Remark(_RULE, WARNING, f"{message} {_GUESSED}")
        return Remark(_RULE, ERROR, message)
    if lowest_V < least_V:
        message = (
            f"{name} settles at {lowest_V:.2f} V, below the input's minimum of {least_V:g} V. "
            "Check the ground connection, and that the scope is DC-coupled."
        )
        return Remark(_RULE, ERROR, message)
    return None
