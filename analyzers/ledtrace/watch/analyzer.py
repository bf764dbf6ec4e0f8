"""Runs sigrok-cli to get samples from a logic analyzer."""

import re
import shutil
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from fractions import Fraction

from ledtrace.watch.pipe import SamplePipe
from ledtrace.watch.watcher import StreamFormat
from ledtrace_core.errors import CaptureError, SpecError
from ledtrace_core.units import format_quantity, plural

_SETUP_TIMEOUT_S = 30  # an analyzer may have to load its firmware first
_EXIT_TIMEOUT_S = 2
_TRIAL_S = Fraction(1, 50)
_FEWEST_TRIAL_SAMPLES, _MOST_TRIAL_SAMPLES = 16, 1 << 18
_CHANNEL_LIST = re.compile(r" with \d+ channels?: (.*)")
_ANALOG_NAME = re.compile(r"A\d+")


class Analyzer:
    """Checks the device first, and then streams from it until `stop` is called."""

    def __init__(self, driver: str, samplerate_hz: Fraction, channels: int) -> None:
        program = shutil.which("sigrok-cli")
        if program is None:
            raise CaptureError(
                "sigrok-cli was not found, and -d needs it to read the analyzer. Install it, or add its "
                "folder to PATH. Nothing was watched."
            )
        if samplerate_hz.denominator != 1:
            raise SpecError("--samplerate: sigrok-cli takes only a whole number of hertz.")
        self.driver = driver
        self._command = [program, f"--driver={driver}"]
        names = self._logic_channels()[:channels]
        self._command.append(f"--config=samplerate={samplerate_hz}")
        self._check_rate(samplerate_hz)
        # With an analog channel enabled, sigrok-cli would mix text into the samples.
        self._command += [f"--channels={','.join(names)}", "--output-format=binary"]
        self.format = StreamFormat(
            driver, samplerate_hz, len(names), self._unit_size(samplerate_hz, len(names))
        )
        # Its standard input stays open, because it may take the end of that as a key press and stop.
        # In a session of its own it does not get our Ctrl-C. If we are killed, its next write ends it.
        self._process = subprocess.Popen(
            [*self._command, "--continuous"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=sys.platform != "win32",
        )
        assert self._process.stdout is not None
        self.pipe = SamplePipe(self._process.stdout.fileno())
        self._messages: deque[bytes] = deque(maxlen=3)
        self._listener = threading.Thread(
            target=self._messages.extend, args=[self._process.stderr], daemon=True
        )
        self._listener.start()

    def _run(self, *arguments: str) -> tuple[bytes, str]:
        """Return the output, and a sentence with the error messages if there are any."""
        try:
            done = subprocess.run(
                [*self._command, *arguments],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_SETUP_TIMEOUT_S,
            )
        except subprocess.TimeoutExpired:
            raise self._refusal(f"got no answer from the device in {_SETUP_TIMEOUT_S} s.") from None
        return done.stdout, _quoted_messages(done.stderr.splitlines())

    def _refusal(self, problem: str) -> CaptureError:
        return CaptureError(f"{self.driver}: sigrok-cli {problem} Nothing was watched.")

    def _logic_channels(self) -> list[str]:
        output, said = self._run("--scan")
        devices = _CHANNEL_LIST.findall(output.decode(errors="replace"))
        if not devices:
            raise self._refusal(
                f"found no device.{said} Check the USB cable and the driver's name, and close PulseView."
            )
        if devices[1:]:
            raise self._refusal(
                f"found {len(devices)} devices. Choose one with :conn=, as `sigrok-cli --scan` lists them."
            )
        names = [name for name in devices[0].split() if not _ANALOG_NAME.fullmatch(name)]
        if not names:
            raise self._refusal("found a device with no logic channel.")
        return names

    def _check_rate(self, samplerate_hz: Fraction) -> None:
        """Some drivers silently take another rate, which would make every measured time wrong."""
        output, said = self._run("--get=samplerate")
        actual = output.decode(errors="replace").strip()
        if actual != str(samplerate_hz):
            instead = f" It would use {format_quantity(int(actual), 'Hz', 9)}." if actual.isdigit() else ""
            raise self._refusal(
                f"cannot sample at {format_quantity(samplerate_hz, 'Hz', 9)}.{instead}{said} "
                "Its --show option lists the device's rates."
            )

    def _unit_size(self, samplerate_hz: Fraction, channels: int) -> int:
        """The bytes per sample depend on the driver too, so a short capture measures them."""
        count = min(max(int(samplerate_hz * _TRIAL_S), _FEWEST_TRIAL_SAMPLES), _MOST_TRIAL_SAMPLES)
        output, said = self._run(f"--samples={count}")
        size = round(len(output) / count)
        if 8 * size < channels or abs(len(output) - size * count) > count // 4:
            raise self._refusal(
                f"sent {plural(len(output), 'byte')} for a trial of {plural(count, 'sample')}.{said} "
                "Try a lower --samplerate, or another USB port."
            )
        return size

    def stop(self) -> None:
        self.pipe.close()
        self._process.terminate()
        try:
            self._process.wait(_EXIT_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        if self._process.stdin:
            self._process.stdin.close()

    def why_ended(self) -> str:
        """Call this once its output has ended."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_TIMEOUT_S)
        self._listener.join(_EXIT_TIMEOUT_S)
        code = self._process.returncode
        how = "" if not code else f" on signal {-code}" if code < 0 else f" with exit code {code}"
        return f"sigrok-cli stopped{how}.{_quoted_messages(list(self._messages))}"


def _quoted_messages(lines: list[bytes]) -> str:
    text = " ".join(dict.fromkeys(line.decode(errors="replace").strip() for line in lines[-3:]))
    return f' It said: "{text[:300]}"' if text else ""
