"""Options, metadata, outputs and stacking, held against the real host."""

import pytest

from srd.oracle import SAMPLENUM, assert_same_output, script, write_sr

OUTPUTS = """
for number, text in enumerate(['plain', 'µA\\tand\\x1b', 'cut\\0off']):
    self.put(number, 9, self.ann, [number, [text, 'short']])
self.put(-1, True, self.ann, [0, []])
named = self.register(srd.OUTPUT_ANN, proto_id='named')
self.put(1, 2, named, [1, [str((named, self.register(srd.OUTPUT_ANN)))]])
level = self.register(srd.OUTPUT_META, meta=(float, 'Level', 'A float'))
for value in (0.1, -3.0, 1e30, 1e-7, float('inf')):
    self.put(3, 4, level, value)
self.put(5, 6, self.register(srd.OUTPUT_META, meta=(int, 'Count', 'An int')), -7)
binary = self.register(srd.OUTPUT_BINARY)
self.put(0, 1, binary, [0, b'\\0\\xff\\n'])
self.put(1, 2, binary, [1, b'cooked'])
self.put(7, 8, self.python, ('DATA', 5))
"""


@pytest.mark.parametrize(
    "flags",
    [
        "",
        SAMPLENUM,
        "-A script",
        "-A script=",
        "-A upper",
        "-A script=note:other",
        "-A script=SideNote",
        "-A script=asides,upper=packet",
        "-A script=note,script=other",
        "-M script",
        f"-M script {SAMPLENUM}",
        "-M script -A script",
        "-B script",
        "-B script=cooked",
        "-B script=raw -M script -A script",
    ],
)
def test_outputs(capture, flags):
    assert_same_output("-i", capture, "-P", script(OUTPUTS) + ",upper,upper", *flags.split())


@pytest.mark.parametrize("samplerate", ["24 MHz", None])
def test_order_of_calls(tmp_path, samplerate):
    capture = write_sr(tmp_path / "a.sr", samplerate=samplerate)
    assert_same_output(
        "-i", capture, "-P", script("say(self.calls); self.put(0, 1, self.python, 1)") + ",upper"
    )


@pytest.mark.parametrize(
    "settings",
    ["", ":count=0x1F:gain=2:word=a=b", ":count=010:gain=-1e-3:word=", ":count=-5:bits=9:order=lsb"],
)
def test_options(capture, settings):
    assert_same_output("-i", capture, "-P", script("say(sorted(self.options.items()))", settings))


def test_instances_are_numbered_by_decoder(capture):
    stack = script("step(); self.put(0, 1, self.python, 1)")
    assert_same_output("-i", capture, "-P", stack, "-P", f"{stack}:a=B,upper", "-P", f"{stack},upper")


def test_channels_beyond_the_file_are_low(tmp_path):
    capture = write_sr(tmp_path / "a.sr", {"only": "0110"})
    code = "say(self.has_channel(2)); step({0: 'r', 2: 'n'})"
    assert "no signal is left for b, c" in assert_same_output("-i", capture, "-P", script(code)).stderr


def test_a_vcd_counts_its_own_ticks_from_its_first_time(tmp_path):
    capture = tmp_path / "a.vcd"
    capture.write_text(
        "$timescale 100 ns $end\n$scope module top $end\n$var wire 1 ! clk $end\n$upscope $end\n"
        "$enddefinitions $end\n#50\n0!\n#100\n1!\n#200\n0!\n#300\n"
    )
    code = "say(sorted(self.calls)); step({0: 'e'}); step({0: 'e'})"
    assert_same_output("-i", capture, "-P", script(code, ":a=clk"), SAMPLENUM)


def test_a_stack_goes_on_after_an_upper_decoder_fails(capture):
    code = "for data in (1, 'boom', 2, 'boom'): self.put(3, 4, self.python, data)"
    result = assert_same_output("-i", capture, "-P", script(code) + ",upper", faults=True)
    assert "upper-1 failed at sample 3: KeyError: 'boom'" in str(result.exception)
    assert str(result.exception).endswith("the first of 2 faults")


@pytest.mark.parametrize("data", ["(0, ['a'])", "[0]", "[3, ['a']]", "[-1, ['a']]", "[0, 'a']", "[0, [5]]"])
def test_a_malformed_annotation_is_dropped_and_told(capture, data):
    code = f"self.put(0, 1, self.ann, {data}); say('next')"
    result = assert_same_output("-i", capture, "-P", script(code), faults=True)
    assert f"script-1 put {data} at sample 0" in str(result.exception)


@pytest.mark.parametrize("data", ["[0, b'']", "[0, bytearray(1)]", "[2, b'a']"])
def test_malformed_binary_is_dropped_and_told(capture, data):
    code = f"for data in ({data}, [0, b'ok']): self.put(0, 1, self.register(srd.OUTPUT_BINARY), data)"
    assert_same_output("-i", capture, "-P", script(code), "-B", "script", faults=True)


@pytest.mark.parametrize(
    "code",
    [
        "step({'skip': 1}); step({'skip': 1.0})",
        "step(({0: 'e'},))",
        "step([1])",
        "step({0: 1})",
        "self.put(0.5, 1, self.ann, [0, ['a']])",
        "self.put(0, 1, 7, [0, ['a']])",
        "self.has_channel(3)",
        "self.register(srd.OUTPUT_META, meta=(str, 'a', 'b'))",
        "srd.OUTPUT_LOGIC",
    ],
)
def test_misuse_stops_the_decoder(capture, code):
    result = assert_same_output(
        "-i", capture, "-P", script(f"say('before'); {code}; say('after')"), faults=True
    )
    assert "after" not in result.stdout
