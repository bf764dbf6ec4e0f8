"""The list of faults."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from campaign.wave import Wave

Inject = Callable[[Wave, random.Random], None]


@dataclass(frozen=True)
class Fault:
    name: str
    buses: list[str]
    causes: list[str]  # the rules that name it; none if it always leaves legal traffic
    inject: Inject
    may_be_legal: bool  # then it is enough that `diff` says DIFFERENT
    needs_pins: bool  # a search would simply find the lines where they are
    needs_chain: bool  # in a capture of very few frames, it can look like another chain length


FAULTS: list[Fault] = []


def fault(
    name: str,
    buses: str,
    causes: str = "",
    may_be_legal: bool = False,
    needs_pins: bool = False,
    needs_chain: bool = False,
) -> Callable[[Inject], Inject]:
    def register(inject: Inject) -> Inject:
        FAULTS.append(
            Fault(
                name,
                buses.split(),
                causes.split(),
                inject,
                may_be_legal or not causes,
                needs_pins,
                needs_chain,
            )
        )
        return inject

    return register
