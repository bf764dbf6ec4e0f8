"""Running the same arguments through the real sigrok-cli and through `ledtrace pd`."""

import os
import subprocess
import zipfile
from pathlib import Path

from click.testing import CliRunner

import needs
from ledtrace.cli.pd import command

PROBES = Path(__file__).parent / "probes"
SAMPLENUM = "--protocol-decoder-samplenum"

# Sample: 0123456789012345
LINES = {
    "A": "1100110011100001",
    "B": "0000111100100000",
    "C": "0000000000110000",
}


def write_sr(path, lines=LINES, samplerate="1 MHz"):
    """A sigrok session of up to eight lines, each a string of 0 and 1. One named "" is disabled."""
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(lines, 1) if name)
    rate = f"samplerate={samplerate}\n" if samplerate else ""
    device = f"capturefile=logic-1\ntotal probes={len(lines)}\n{rate}{probes}unitsize=1\n"
    samples = bytes(int("".join(column[::-1]), 2) for column in zip(*lines.values(), strict=True))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", f"[global]\nsigrok version=0.5.2\n[device 1]\n{device}")
        archive.writestr("logic-1-1", samples)
    return path


def script(code, settings=""):
    """The -P that makes the probe run `code`."""
    return f"script:code={code.encode().hex()}{settings}"


def sigrok_cli(*arguments, folder=PROBES):
    """Its exit status says nothing: it is 0 after a decoder's fault, and it may abort while shutting down."""
    return subprocess.run(
        [needs.tool("sigrok-cli"), *map(str, arguments)],
        env={**os.environ, "SIGROKDECODE_DIR": str(folder), "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        timeout=120,
    )


def pd(*arguments, folder=PROBES):
    return CliRunner().invoke(command, list(map(str, arguments)), env={"SIGROKDECODE_DIR": str(folder)})


def assert_same_output(*arguments, faults=False, order=list):
    expected, result = sigrok_cli(*arguments), pd(*arguments)
    assert expected.stdout, expected.stderr
    assert bool(result.exception) == faults, result.exception
    assert order(result.stdout_bytes.split(b"\n")) == order(expected.stdout.split(b"\n"))
    return result
