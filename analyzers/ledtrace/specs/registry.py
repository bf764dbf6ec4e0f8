"""The kinds of device that a spec can name: ours, and those that other packages register."""

import importlib
import pkgutil
from functools import cache
from typing import TYPE_CHECKING

import ledtrace_core.chips
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint, EntryPoints

ENTRY_POINT_GROUP = "ledtrace.chips"


@cache
def built_in_chips() -> dict[str, type[Chip]]:
    chips = map(_built_in, _module_names())
    return {chip.id: chip for chip in sorted(chips, key=lambda chip: (not chip.outputs, chip.id))}


def chip_ids() -> list[str]:
    return [*built_in_chips(), *sorted(_registered().names - built_in_chips().keys())]


def find_chip(name: str) -> type[Chip]:
    """The chip of this id, as it is or as a datasheet prints it (`OTC-043`)."""
    wanted = _plain(name)
    # A chip's file is named as its id, without leading digits. Trying that first avoids importing all.
    for module in sorted(_module_names(), key=lambda module: not wanted.endswith(_plain(module))):
        if _plain(_built_in(module).id) == wanted:
            return _built_in(module)
    known = chip_ids()
    for chip_id in known:
        if _plain(chip_id) == wanted:
            return _load_registered(chip_id)
    from ledtrace.specs.unknown_chip import advice_for

    advice = advice_for(wanted, list(built_in_chips().values()), known)
    raise SpecError(f"no chip {name!r}.{advice} The chips are {', '.join(known)}.")


def entry_point(chip_id: str) -> "EntryPoint":
    """Where another package keeps a chip."""
    return _registered()[chip_id]


def _plain(name: str) -> str:
    return name.strip().lower().replace("-", "").replace("_", "")


@cache
def _module_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(ledtrace_core.chips.__path__)]


def _built_in(module: str) -> type[Chip]:
    chip: type[Chip] = importlib.import_module(f"{ledtrace_core.chips.__name__}.{module}").CHIP
    return chip


def _registered() -> "EntryPoints":
    from importlib.metadata import entry_points

    return entry_points(group=ENTRY_POINT_GROUP)


def _load_registered(chip_id: str) -> type[Chip]:
    entry = entry_point(chip_id)
    remedy = "Fix or uninstall the package that registers it."
    try:
        chip = entry.load()
    except Exception as error:  # somebody else's import can raise anything
        raise SpecError(f"chip {chip_id} ({entry.value}) does not load: {error!r}. {remedy}") from error
    if not (isinstance(chip, type) and issubclass(chip, Chip) and chip.bus and chip.id == chip_id):
        raise SpecError(f"{entry.value} is not a chip class with the id {chip_id!r}. {remedy}")
    return validated(chip)


def validated(chip: type[Chip]) -> type[Chip]:
    """Check a chip from another package. The tests check the built-in ones, which keeps start-up short."""
    if not chip.__module__.startswith(ledtrace_core.chips.__name__):
        from ledtrace_core.validation import validate

        validate(chip)
    return chip
