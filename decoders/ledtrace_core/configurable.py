"""What a spec can set on a device: its name, the signal on each pin, its options and its limits."""

from . import options as option_kinds
from .errors import SpecError, suggestion
from .findings import NOTICE, Remark
from .layout import LAYOUT
from .limits import Limit
from .options import INVERT, Option
from .pins import Pin
from .units import format_duration

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence
    from typing import Any  # novermin (only mypy runs this)


class Configurable:
    id = ""
    bus_name = ""  # shown in place of `bus`, for a chip that only shares that bus's engines
    default_layout = ""  # how its LEDs are drawn unless the user sets `layout`
    pins = ()  # type: Sequence[Pin]
    options = ()  # type: Sequence[Option]
    bus_options = ()  # type: Sequence[Option]
    limits = ()  # type: Sequence[Limit]

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        """`given` holds a spec's keys, with the values as typed."""
        self.given = dict(given or {})
        self._reject_unknown_keys()
        self.name = self.given.get("name") or self.id
        self.signal_names = {pin.key: self.given[pin.key] for pin in self.pins if pin.key in self.given}
        known = self._every_option()
        self.settings = {option.key: self._parse(option) for option in known}  # type: dict[str, Any]
        if self.default_layout and "layout" not in self.given:
            self.settings["layout"] = LAYOUT.parse(self.default_layout)
        self.inverted = self.settings["invert"] or ()  # type: Sequence[str]
        self._reject_unknown_inverted_pins()

    @classmethod
    def all_options(cls) -> "list[Option]":
        return list(cls.options) + list(cls.bus_options)

    @classmethod
    def every_rule(cls) -> "Sequence[Limit]":
        """One limit for each rule that it can have, whatever its options."""
        return cls.limits

    @classmethod
    def limit_options(cls) -> "list[Option]":
        """Each rule is also an option, which replaces its limit."""
        return [
            option_kinds.duration(limit.rule.replace("-", "_"), "", "Limit of " + limit.rule)
            for limit in cls.every_rule()
        ]

    @classmethod
    def keys(cls) -> "list[str]":
        return [pin.key for pin in cls.pins] + [option.key for option in cls._every_option()] + ["name"]

    @classmethod
    def _every_option(cls) -> "list[Option]":
        return cls.all_options() + list(option_kinds.ANALOG_OPTIONS) + [LAYOUT, INVERT] + cls.limit_options()

    def datasheet_limits(self) -> "Sequence[Limit]":
        """The limits for this device's settings."""
        return self.limits

    def limits_in_force(self) -> "list[Limit]":
        """The datasheet's limits, with the user's overrides applied."""
        return [
            limit if self._override(limit) is None else limit.moved_to(self._override(limit))
            for limit in self.datasheet_limits()
        ]

    def override_remarks(self) -> "list[Remark]":
        message = "The {} limit is overridden: {} in place of the datasheet's {}."
        return [
            Remark(
                "limit-override",
                NOTICE,
                message.format(
                    limit.rule, format_duration(self._override(limit)), format_duration(limit.seconds)
                ),
                kind=limit.rule,
            )
            for limit in self.datasheet_limits()
            if self._override(limit) not in (None, limit.seconds)
        ]

    def _override(self, limit: Limit) -> "Any":
        return self.settings.get(limit.rule.replace("-", "_"))

    def _reject_unknown_keys(self) -> None:
        known = self.keys()
        for key in sorted(self.given):
            if key not in known:
                usual = [pin.key for pin in self.pins] + [option.key for option in self.all_options()]
                hint = suggestion(key, known) or " It takes {}.".format(", ".join(usual))
                raise SpecError("{} has no pin or option {!r}.{}".format(self.id, key, hint))
            if not self.given[key].strip():
                raise SpecError("{}: {}= has no value. Set one, or leave the key out.".format(self.id, key))

    def _reject_unknown_inverted_pins(self) -> None:
        keys = [pin.key for pin in self.pins]
        for key in self.inverted:
            if key not in keys:
                message = "{}: option invert: {!r} is not one of its pins, which are {}."
                raise SpecError(message.format(self.id, key, ", ".join(keys)))

    def _parse(self, option: Option) -> object:
        text = self.given.get(option.key, option.default)
        try:
            return option.parse(text) if text else None
        except SpecError as error:
            raise SpecError("{}: option {}: {}".format(self.id, option.key, error)) from None
