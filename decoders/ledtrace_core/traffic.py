"""The five classes of traffic.

Every clock, latch pulse and data bit on a device's lines is in one of them.
"""

APPLIED = "applied"  # a complete, well-formed frame or transfer whose effect the model knows
OTHER = "other"  # complete, well formed, and provably for another device
CUT = "cut"  # the part of a frame or transfer that lies at an end of the capture
BENIGN = "benign"  # an address scan, ACK polling, a bus recovery, or power-up
UNEXPLAINED = "unexplained"  # everything else
CLASSES = (APPLIED, OTHER, CUT, BENIGN, UNEXPLAINED)

# A frame or transfer with a warning or an error under one of these rules is not applied, however complete.
MALFORMED = frozenset(
    (
        "nack",
        "address-shift",
        "register",
        "read",
        "bus-timeout",
        "gain-code",
        "bit-order",
        "fixed-bits",
        "unknown-level",
    )
)
