"""The base class of chips on I2C, and on two-wire buses like it."""

from fractions import Fraction

from ... import options as option_kinds
from ...chip import Chip
from ...findings import Remark
from ...limits import Limit
from ...pins import SCL, SDA
from .limits import MODES, SPEEDS, as_chosen, unless_faster
from .measures import MEASURES, relabelled
from .model import I2cModel, Log
from .segment import GENERAL_CALL, NO_ADDRESS

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from ...pins import Pin


class I2cChip(Chip):
    bus = "i2c"
    measures = MEASURES
    pins = (SCL, SDA)  # type: Sequence[Pin]  # clock and data first, then any gate pins
    bus_options = (option_kinds.SPIKE,)

    has_address = True  # if not, the first byte of a transfer is data, and every transfer is for this chip
    bit_order = "msb"
    addresses = ()  # type: Sequence[int]  # all that it can have; the option `address` selects one
    # For a range shared with other chips: the default addresses, and those that typical writes can add.
    usual_addresses = further_addresses = ()  # type: Sequence[int]
    idle_s = None  # type: Fraction | None  # if set, the model's `line` and `foreign` are called
    register_in_read = False  # a read that opens with a plain START carries a register number
    hears_groups = False  # the model is asked whether it `hears` each transfer to another address
    reset_address = GENERAL_CALL  # every such chip answers it, so it does not show which of them is present
    acts_at_stop = False  # the model's `stop` is called at the STOP after its transfers
    filters_spikes = True  # if not, a dropped spike is a warning
    speed = SPEEDS[0]  # the mode that the timing rules are listed for

    @classmethod
    def all_options(cls) -> "list[option_kinds.Option]":
        """A chip that declares `addresses` gets the option `address`, unless it declares its own."""
        if not cls.addresses or any(option.key == "address" for option in cls.options):
            return super().all_options()
        return [option_kinds.AddressChoice(cls.addresses)] + super().all_options()

    def with_pin_labels(self, remark: Remark) -> Remark:
        """A finding about the bus, with the lines named as in this chip's datasheet."""
        message = relabelled(remark.message, self.pins[0], self.pins[1])
        if message == remark.message:
            return remark
        return Remark(remark.rule, remark.severity, message, remark.kind)

    def own_addresses(self) -> "Sequence[int]":
        if not self.has_address:
            return (NO_ADDRESS,)
        chosen = self.settings.get("address")
        return (self.usual_addresses or self.addresses) if chosen is None else (chosen,)

    def answers_to(self, address: "int | None", ten_bit: bool) -> bool:
        """Whether the limits apply to a transfer; `address` is None if it has none that can be read."""
        return not ten_bit and address in self.own_addresses()

    def position(self, address: int) -> int:
        return self.addresses.index(address) if address in self.addresses else 0

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        """Whether the bytes of a write to its address are typical of this chip; None if they prove nothing.

        Detection suggests the chip if more writes are typical than not.
        """
        return True

    def ignores_spikes(self) -> bool:
        """Whether the chip filters spikes. By setting `spike`, the user says that it does."""
        return self.filters_spikes or "spike" in self.given

    def follows_clock(self) -> bool:
        """Whether each transfer is checked against `limits_at` the speed inferred from its clock."""
        return False

    def limits_at(self, speed: str) -> "Sequence[Limit]":
        """The rules of `datasheet_limits`, in their order, for a transfer whose speed is inferred."""
        raise NotImplementedError

    def limits_in_force(self, speed: "str | None" = None) -> "list[Limit]":
        """`speed` is a transfer's inferred speed. A limit that the user set applies at every speed."""
        usual = self.datasheet_limits()
        return [
            limit if self._override(own) is None else as_chosen(own).moved_to(self._override(own))
            for own, limit in zip(usual, usual if speed is None else self.limits_at(speed))
        ]

    def limits_by_mode(self) -> "list[list[Limit]]":
        """The limits in force for each of `MODES`."""
        fastest = self.limits_in_force(SPEEDS[-1])
        return [
            list(map(unless_faster, limits, fastest)) if is_open else limits
            for speed, is_open in MODES
            for limits in [self.limits_in_force(speed)]
        ]

    def model(self, address: int, log: Log) -> I2cModel:
        raise NotImplementedError
