"""The kinds of device that a spec can name: ours, and those that other packages register."""

import importlib
import pkgutil
from functools import cache

import ledtrace_core.chips
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError, suggestion

ENTRY_POINT_GROUP = "ledtrace.chips"


@cache
def built_in_chips() -> dict[str, type[Chip]]:
    package = ledtrace_core.chips
    names = [module.name for module in pkgutil.iter_modules(package.__path__)]
    chips = [importlib.import_module(f"{package.__name__}.{name}").CHIP for name in names]
    return {chip.id: chip for chip in sorted(chips, key=lambda chip: (not chip.outputs, chip.id))}


def chip_ids() -> list[str]:
    from importlib.metadata import entry_points

    registered = entry_points(group=ENTRY_POINT_GROUP).names
    return [*built_in_chips(), *sorted(registered - built_in_chips().keys())]


def find_chip(name: str) -> type[Chip]:
    """The chip of this id, as it is or as a datasheet prints it (`OTC-043`)."""
    wanted = _plain(name)
    for chip_id, chip in built_in_chips().items():
        if _plain(chip_id) == wanted:
            return chip
    known = chip_ids()
    for chip_id in known:
        if _plain(chip_id) == wanted:
            return _load_registered(chip_id)
    raise SpecError(f"no chip {name!r}.{suggestion(name, known)} The chips are {', '.join(known)}.")


def _plain(name: str) -> str:
    return name.strip().lower().replace("-", "").replace("_", "")


def _load_registered(chip_id: str) -> type[Chip]:
    from importlib.metadata import entry_points

    entry = entry_points(group=ENTRY_POINT_GROUP)[chip_id]
    remedy = "Mend or uninstall the package that registers it."
    try:
        chip = entry.load()
    except Exception as error:  # somebody else's import can raise anything
        raise SpecError(f"chip {chip_id} ({entry.value}) does not load: {error!r}. {remedy}") from error
    if not (isinstance(chip, type) and issubclass(chip, Chip) and chip.bus and chip.id == chip_id):
        raise SpecError(f"{entry.value} is no ShiftChip or I2cChip with the id {chip_id!r}. {remedy}")
    return chip
