"""Prints each new fault, and on a terminal keeps a status line and the LEDs below the faults."""

import os
import shutil
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import click

from ledtrace.buses.device import Device
from ledtrace.cli.console import enable_escapes
from ledtrace.outputs import watch as text
from ledtrace.outputs.show.text import Screen
from ledtrace.picture.scene import Scene
from ledtrace.specs.shell import quoted
from ledtrace.watch.evidence import Evidence
from ledtrace.watch.totals import Fault
from ledtrace.watch.watcher import UNMET, Step, Watcher
from ledtrace_core.findings import NOTICE, WARNING

_REDRAW_S = 0.15
_ROWS_FOR_FAULTS = 6


class Display:
    def __init__(self, watcher: Watcher, evidence: Evidence | None) -> None:
        self.watcher, self.evidence = watcher, evidence
        self._began = datetime.now()
        self._is_terminal = enable_escapes()
        has_blocks = (sys.stdout.encoding or "").lower().startswith("utf")
        self._colour = self._is_terminal and has_blocks and not os.environ.get("NO_COLOR")
        self._reported: set[object] = set()
        self._picture: list[str] = []
        self._height = 0  # of the lines that are drawn over
        self._drawn_at = self._pictured_at = 0.0

    def start(self) -> None:
        lines = text.event_lines(self._began, "start", text.start_text(self.watcher))
        for remark in self.watcher.remarks:
            lines += text.event_lines(self._began, NOTICE, remark.message)
        self._print(lines)

    def show_step(self, step: Step) -> None:
        lines = self._inferred(step.devices)
        for fault in sorted(step.faults, key=lambda each: each.finding.time_s or 0):
            lines += self._fault(fault, step.devices)
        # Drawing may take a tenth of the time, so that it never makes the watcher fall behind.
        if self._is_terminal and (began := time.monotonic()) >= self._pictured_at:
            self._picture = self._draw_leds(step.devices)
            self._pictured_at = began + max(_REDRAW_S, 10 * (time.monotonic() - began))
        if lines:
            self._print(lines)

    def refresh(self) -> None:
        if self._is_terminal and time.monotonic() - self._drawn_at >= _REDRAW_S:
            self._print([])

    def end(self) -> None:
        """Remove the status line and the picture."""
        self._write(self._erasure())
        self._is_terminal, self._height = False, 0

    def _inferred(self, devices: Sequence[Device]) -> list[str]:
        lines = []
        for track, totals, device in zip(self.watcher.tracks, self.watcher.totals, devices, strict=True):
            if totals.sent and device.name not in self._reported:
                self._reported.add(device.name)
                inferred = f"; inferred: {settings}" if (settings := totals.line().inferred) else ""
                lines += text.event_lines(
                    datetime.now(), "device", f"{device.name}: -c {quoted(track.spec)}{inferred}"
                )
        return lines

    def _fault(self, fault: Fault, devices: Sequence[Device]) -> list[str]:
        finding, now = fault.finding, datetime.now()
        # A recording that is piped in runs ahead of the clock.
        when = now if finding.time_s is None else min(now, self._began + timedelta(seconds=finding.time_s))
        is_first = fault.key not in self._reported
        self._reported.add(fault.key)
        lines = text.fault_lines(when, finding) if is_first else []
        if self.evidence is None:
            return lines
        if saved := self.evidence.save(fault, devices, when):
            board = self.watcher.board.path if finding.severity == UNMET else None
            lines += text.saved_lines(when, saved, is_first, board)
        if (problem := self.evidence.problem) and (WARNING, problem) not in self._reported:
            self._reported.add((WARNING, problem))
            lines += text.event_lines(
                now, WARNING, f"A fault could not be saved, but watching goes on. {problem}"
            )
        return lines

    def _draw_leds(self, devices: Sequence[Device]) -> list[str]:
        scenes = [Scene(device) for device in devices if device.chip.outputs and device.positions]
        if not scenes:
            return []
        columns, rows = shutil.get_terminal_size()
        screen = Screen(scenes, self._colour, os.terminal_size((columns, rows - _ROWS_FOR_FAULTS)), [])
        tick = self.watcher.samples - 1
        looks = [scene.steadied(tick) or scene.at(tick) for scene in scenes]
        return screen.lines(looks, f"{float(self.watcher.watched_s):.1f} s")

    def _erasure(self) -> str:
        return f"\x1b[{self._height}A\r\x1b[J" if self._height else ""

    def _print(self, lines: Sequence[str]) -> None:
        live = []
        if self._is_terminal:
            columns, rows = shutil.get_terminal_size()
            status = text.status_line(self.watcher, self.watcher.faults_by_rule(), columns)
            live = ["", status, *self._picture][: max(2, rows - 1)]
        body = "".join(f"{line if self._colour else click.unstyle(line)}\n" for line in [*lines, *live])
        self._write(self._erasure() + body)
        self._height, self._drawn_at = len(live), time.monotonic()

    def _write(self, output: str) -> None:
        with suppress(OSError):  # a full disk or a closed terminal must not stop the watching
            click.echo(output, nl=False, color=True)
