"""How much a file may ask of the machine."""

from dataclasses import dataclass

from .problems import Unreadable


@dataclass(frozen=True)
class ReadLimits:
    """Each is far above a real capture, yet low enough to refuse a hostile file within 2 GB of memory."""

    edges: int = 100_000_000
    analog_samples: int = 100_000_000
    signals: int = 500_000
    token_length: int = 1 << 20
    scope_depth: int = 256
    header_bytes: int = 64 << 20
    unpacked_bytes: int = 32 << 30
    gunzipped_bytes: int = 2 << 30

    def check(self, field: str, amount: int) -> None:
        limit = getattr(self, field)
        if amount > limit:
            raise Unreadable(
                f"has more than {limit:,} {_COUNTED[field]}. "
                f"If that is as it should be, raise the limit: --limit {field.replace('_', '-')}=N"
            )


_COUNTED = {
    "edges": "edges on the signals asked for",
    "analog_samples": "analog samples on the channels asked for",
    "signals": "signals",
    "token_length": "bytes in one word or row",
    "scope_depth": "scopes inside one another",
    "header_bytes": "bytes of declarations and names",
    "unpacked_bytes": "bytes when unpacked",
    "gunzipped_bytes": "bytes when gunzipped",
}
