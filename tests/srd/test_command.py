"""`ledtrace pd` as a program: exit codes, messages, pipes and terminals."""

import os
import subprocess
import sys

import pytest

from srd.oracle import PROBES, pd, script, write_sr

PROGRAM = [sys.executable, "-c", "from ledtrace.cli import main; main()", "pd"]


def start(*arguments, stdout=subprocess.PIPE):
    environment = {**os.environ, "SIGROKDECODE_DIR": str(PROBES)}
    return subprocess.Popen([*PROGRAM, *arguments], stdout=stdout, stderr=subprocess.PIPE, env=environment)


def test_a_decoder_that_raises_gives_one_message(capture):
    with start("-i", capture, "-P", script("say('fine'); 1 / 0")) as process:
        output, message = process.communicate()
    assert (process.returncode, output) == (2, b"script-1: fine\n")
    assert b"decoder script-1 failed at sample 0: ZeroDivisionError" in message
    assert message.count(b"\n") == 1


def test_a_closed_pipe_ends_even_a_decoder_that_catches_everything(capture):
    code = "while True:\n try: say('again')\n except Exception: pass"
    with start("-i", capture, "-P", script(code)) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("flags", "shown"),
    [([], rb"script-1: \x1b[2J\n"), (["-B", "script"], rb"a\x1b\x9b")],
    ids=["text", "binary"],
)
def test_control_characters_do_not_reach_a_terminal(capture, flags, shown):
    screen, terminal = pytest.importorskip("pty").openpty()
    code = r"say('\x1b[2J\n'); self.put(0, 1, self.register(srd.OUTPUT_BINARY), [0, b'a\x1b\x9b'])"
    with start("-i", capture, "-P", script(code), *flags, stdout=terminal) as process:
        assert process.wait() == 0
    assert os.read(screen, 1000).rstrip() == shown
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-A upper", "'upper' is not among the decoders of -P: script"),
        ("-A script=nots", "no annotation class or row 'nots'; it has note, side-note, other, asides"),
        ("-B script=fried", "no binary class 'fried'; it has raw, cooked"),
        ("-M upper", "'upper' is not among"),
        ("--initial-pin d=1", "initial pin 'd': no such channel; there are a, b, c"),
    ],
)
def test_a_bad_choice_is_refused_before_the_file_is_read(flags, message):
    assert message in str(pd("-i", "missing.sr", "-P", "script", *flags.split()).exception)


def test_a_capture_and_a_decoder_are_needed(capture):
    assert pd("-P", "script").exit_code == pd("-i", capture).exit_code == 2


def test_host_and_samplerate_reach_the_decoder(tmp_path):
    capture = write_sr(tmp_path / "a.sr", samplerate=None)
    code = "say(self.calls[1], hasattr(srd, 'OUTPUT_LOGIC'))"
    result = pd("-i", capture, "-P", script(code), "--host", "master", "--samplerate", "2MHz")
    assert result.stdout.startswith("script-1: ('metadata', True, 2000000) True\n")


def test_default_channels_around_a_disabled_probe_are_warned_of(tmp_path):
    capture = write_sr(tmp_path / "a.sr", {"A": "01", "": "00", "C": "11", "D": "10"})
    assert "sigrok-cli would count the disabled ones" in pd("-i", capture, "-P", "script").stderr
    assert not pd("-i", capture, "-P", "script:a=C").stderr
