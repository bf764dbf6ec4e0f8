"""The workloads for pixel strips."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import agreement
from benchmarks.kit import Inputs, Workload, ledtrace, sigrok
from benchmarks.processes import Command

RING = "pixels/ws2812b_neopixel24_24mhz.sr"
STOCK = ("-P", "rgb_led_ws281x", "-A", "rgb_led_ws281x=rgb")
BUDGET = 'version = 1\n[[expect]]\nmax_total_current = "200A"\n'
# What each command must have printed.
PROOFS = {
    "check": "frames to {pixels:,} ",
    "currents": "peak",
    "budget": "1 of 1 expectation met",
    "show": "Wrote",
    "diff": "SAME",
    "report": "Wrote",
}


class Strips:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs

    def all(self) -> dict[str, Callable[[], Workload]]:
        longer = {f"strip-{name}": partial(self.ten_times, name) for name in PROOFS}
        return {"ring": self.ring, "ring-decoder": self.ring_decoder, **longer}

    def ring(self) -> Workload:
        file = Path(os.environ["LEDTRACE_CORPUS"], RING)

        def verify(_: Path, annotations: Path) -> str:
            ours = agreement.decoded_colours(self.inputs.decoded(file, "ws2812b", "frames"))
            return agreement.require_within(ours, agreement.annotated_colours(annotations))

        peer = sigrok("sigrok-cli rgb_led_ws281x", file, *STOCK)
        return Workload(
            "a ring of 24 WS2812B", file, ledtrace("check", file, "ws2812b"), peer, verify, 1 / 50
        )

    def ring_decoder(self) -> Workload:
        ring = self.ring()
        ours = sigrok("ws2812b in sigrok-cli", ring.file, "-P", "ws2812b", "-A", "ws2812b=words")

        def verify(our_output: Path, their_output: Path) -> str:
            ours, theirs = agreement.annotated_words(our_output), agreement.annotated_colours(their_output)
            return agreement.require_within(ours, theirs)

        ours = self.inputs.with_our_decoders(ours)
        return replace(ring, title="our decoder, the ring", ours=ours, verify=verify, most=1)

    def ten_times(self, name: str) -> Workload:
        def verify(long: Path, short: Path) -> str:
            for output, pixels in ((long, 3000), (short, 300)):
                if (proof := PROOFS[name].format(pixels=pixels)) not in output.read_text(encoding="utf-8"):
                    raise SystemExit(f"{name} on {pixels} pixels did not print {proof!r}")
            return "its output"

        file = self.inputs.path("strip3000.sr")
        peer = replace(self._command(name, self.inputs.path("strip300.sr")), label="300 pixels")
        most_MB = self.inputs.memory_target_MB("strip3000.sr") if name == "check" else None
        title = f"3,000 pixels through {'a budget' if name == 'budget' else name}"
        return Workload(title, file, self._command(name, file), peer, verify, 10, most_MB)

    def _command(self, name: str, file: Path) -> Command:
        folder = self.inputs.folder
        if name == "budget":
            (folder / "budget.toml").write_text(BUDGET)
            return ledtrace("check", file, "ws2812b", "--board", folder / "budget.toml")
        more: dict[str, tuple[str | Path, ...]] = {
            "show": ("-o", folder / "strip.gif"),
            "diff": (file,),
            "report": ("-o", folder / "strip.html"),
        }
        return ledtrace(name, file, "ws2812b", *more.get(name, ()))
