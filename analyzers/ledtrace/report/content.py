"""The content of a report, shared by the HTML and the Markdown format."""

from dataclasses import dataclass
from pathlib import PurePath

from ledtrace.api import Analysis
from ledtrace.outputs.check.entries import tally
from ledtrace.report import provenance
from ledtrace.report.entries import entries_of
from ledtrace.report.leds import device_leds
from ledtrace.report.rules import rules_of
from ledtrace.report.sent import listings_of, registers_of, traffic_rows
from ledtrace.results.outcome import Outcome

_MOST_LEADING = 5


@dataclass(frozen=True)
class Room:
    """The size limits of a format."""

    entries: int
    message_characters: int
    chips: int  # of the chains whose final words are listed
    states: int  # rows that say what the outputs do at the end


class Content:
    def __init__(self, analysis: Analysis, outcome: Outcome, room: Room) -> None:
        self.analysis = analysis
        self.outcome = outcome
        self.title = PurePath(outcome.file).name or outcome.file
        self.tally = tally(outcome)
        self.window = provenance.window_words(analysis.axis.from_s, analysis.axis.to_s)

        entries = entries_of(analysis, outcome)
        self.entries = entries[: room.entries]
        self.entries_left_out = len(entries) - len(self.entries)
        self.leading = [entry for entry in self.entries if entry.matters][:_MOST_LEADING]
        self.further = self.entries[len(self.leading) :]

        self.leds = device_leds(analysis, room.states)
        self.rules = rules_of(analysis, outcome)
        self.timing = {
            device.name: [rule for rule in self.rules.values() if rule.device is device]
            for device in analysis.devices
        }
        self.traffic = traffic_rows(outcome)
        self.listings = listings_of(analysis, self.entries, room.message_characters)
        self.row_of = {
            entry.number: row for listing in self.listings for row in listing.rows for entry in row.entries
        }
        chips = max(1, room.chips // len(analysis.devices))
        self.registers = [held for each in analysis.devices if (held := registers_of(each, chips)).rows]
        self.facts = provenance.capture_provenance(analysis, outcome)
        self.devices = [provenance.device_provenance(device) for device in analysis.devices]
        self.waivers = [(waiver, provenance.waiver_scope(waiver)) for waiver in outcome.waivers]
