"""The digital channels of a Saleae Logic 2 session (.sal).

Saleae does not document the format. This layout was worked out from real files and checked against
Saleae's own exports, so anything unfamiliar is refused.
"""

import re
from fractions import Fraction
from typing import Any

from ledtrace.capture import Capture, Channel

from ..shared.archive import Archive
from ..shared.assemble import sampled_capture
from ..shared.collect import EdgeCollector
from ..shared.problems import Unreadable
from ..shared.request import Request, unique_names
from ..shared.roles import Roles, field, items, parse_json, roles_by_channel
from .runs import EXPORT_INSTEAD, DigitalMember


def read_saleae_session(archive: Archive, request: Request) -> Capture:
    meta = parse_json(archive.text("meta.json"))
    if meta is None:
        raise Unreadable("the member 'meta.json' is not JSON. Save the capture again")
    numbers = sorted(_digital_members(archive, meta).items())
    if not numbers:
        raise Unreadable(
            f"the session has no digital channel, and its analog samples are not calibrated. {EXPORT_INSTEAD}"
        )
    labels = _channel_labels(meta)
    names = unique_names([labels.get(number) or f"Channel {number}" for number, _ in numbers])
    roles = _roles(meta)
    channels = [
        Channel(name, member, roles=roles.get(number, ()))
        for name, (number, member) in zip(names, numbers, strict=True)
    ]
    analog = (re.fullmatch(r"analog-([0-9]{1,9})\.bin", name) for name in archive)
    request.leave_out([f"analog channel {match[1]}" for match in analog if match], "uncalibrated samples")
    picks = request.choose(channels)
    total = archive.total_size([pick.channel.net for pick in picks])

    edges = EdgeCollector((pick.name for pick in picks), request)
    members = []
    done = 0
    for channel in [pick.channel for pick in picks] or channels[:1]:
        member = DigitalMember(archive, channel.net, request.limits)
        for ticks, levels in member.changes():
            if picks:
                edges.add_values(channel.name, ticks, levels)
        members.append(member)
        done += archive.size(channel.net)
        request.report(done, total)

    rate = members[0].rate_hz
    if any(member.rate_hz != rate for member in members):
        raise Unreadable(f"the digital channels have different sample rates. {EXPORT_INSTEAD}")
    start, end = min(member.first for member in members), max(member.last for member in members)
    zero = round(_time_zero_s(meta) * rate)
    signals = edges.finished(start)
    return sampled_capture(
        request, "Saleae session", channels, signals, rate, end, start_tick=start, zero_tick=zero
    )


def _roles(meta: Any) -> dict[int, Roles]:
    return roles_by_channel(
        (field(analyzer, "type"), map(_input, items(analyzer, "settings")))
        for analyzer in items(meta, "data", "analyzers")
    )


def _input(setting: Any) -> tuple[Any, Any]:
    is_channel = field(setting, "setting", "type") == "Channel"
    return field(setting, "title"), field(setting, "setting", "value") if is_channel else None


def _digital_entries(entries: list[Any]) -> dict[int, Any]:
    """Index the digital entries by channel number, which each version of meta.json stores in a different
    place.
    """
    found = {}
    for entry in entries:
        channel = field(entry, "channel") or entry
        numbers = [n for key in ("deviceChannel", "index") if isinstance(n := field(channel, key), int)]
        if numbers and field(channel, "type") == "Digital":
            found[numbers[0]] = entry
    return found


def _digital_members(archive: Archive, meta: Any) -> dict[int, str]:
    listed = _digital_entries(items(meta, "binData"))
    matches = (re.fullmatch(r"digital-([0-9]{1,9})\.bin", name) for name in archive)
    return {number: str(field(entry, "file")).removeprefix("./") for number, entry in listed.items()} or {
        int(match[1]): match[0] for match in matches if match
    }


def _channel_labels(meta: Any) -> dict[int, str]:
    rows = _digital_entries(items(meta, "data", "rowsSettings"))
    return {
        number: name.strip() for number, row in rows.items() if isinstance(name := field(row, "name"), str)
    }


def _time_zero_s(meta: Any) -> Fraction:
    """Where Logic 2 shows time zero, so that our times match its ruler."""
    trigger_s = field(meta, "data", "digitalTriggerTime")
    at_trigger = field(meta, "data", "timeManager", "t0", "type") == "trigger"
    if at_trigger and isinstance(trigger_s, int | float) and 0 < trigger_s < 1e9:
        return Fraction(trigger_s)
    return Fraction(0)
