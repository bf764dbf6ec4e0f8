import io
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vcd import VCDWriter
from vcdvcd import VCDVCD

from ledtrace.readers import read_capture
from ledtrace.readers.shared import text
from ledtrace_core.errors import CaptureError
from readers.reading import assert_sound, busy_capture, only, read_text, trace, traces
from readers.writers import write_vcd

HEADER = '$timescale 1 ns $end\n$var wire 1 ! a $end\n$var wire 1 " b $end\n$enddefinitions $end\n'


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ("#0 0! #5 1!\t#9   0! #12", "0@0 1@5 0@9"),
        ("#0\n0!\n#5\n1!", "0@0 1@5"),
        ("#0.0\n0!\n#3.0\n1!\n#40.00\n0!\n#41\n1!\n", "0@0 1@3 0@40 1@41"),
        ("#0\n0!\n#5\n1!\n#5\n0!\n#5\n#6\n0!\n#7\n1!\n0!\n1!\n", "0@0 1@7"),
        ("$dumpvars\n1!\n#4\n0!\n", "1@0 0@4"),
        ('#3\n1"\n#8\n1!\n', "x@3 1@8"),
        ("#0\nb1 !\n#1\nbz\n!\n#2\nB0 !\n", "1@0 z@1 0@2"),
        ("#0 U! #1 L! #2 H! #3 W! #4 Z! #5 -! #6 0! #7 X!\n", "x@0 0@1 1@2 x@3 z@4 x@5 0@6 x@7"),
        ("#0 1! #2 $dumpoff x! $end #6 $dumpon 1! $end\n", "1@0 x@2 1@6"),
        ("#0 1! #2 $dumpoff $end #6 $dumpon 0! $end\n", "1@0 x@2 0@6"),
        ("#0 0!\n$comment\n#1\n1!\nb1 bad: 3 V\n$end\n#4 1!\n$comment b $end #5 0!\n", "0@0 1@4 0@5"),
        ("#0 0! #9223372036854775807 1!\n", "0@0 1@9223372036854775807"),
    ],
)
def test_changes(changes, expected, tmp_path):
    capture = read_text(tmp_path, HEADER + changes)
    assert (trace(capture, "a"), capture.warnings) == (expected, ())
    assert_sound(capture)


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    "code", ["#", "#1", "$", "b", "b1", "r", "s", "0", "1!", "$end", "a_code_of_many_bytes"]
)
def test_a_code_can_look_like_anything(code, tmp_path):
    header = (
        f"$var wire 1 {code} pin $end $var wire 4 bb bus $end $var real 1 rs v $end $var string 1 ! s $end\n"
    )
    changes = f"#0 0{code} b11 bb r1.5 rs sbrs ! #2 b0 bb b1 {code} b1 bb #3 0{code} r2 rs\n"
    assert traces(read_text(tmp_path, header + changes)) == {"pin": "0@0 1@2 0@3"}


@pytest.mark.parametrize(
    ("timescale", "tick_s"),
    [("1ps", "1e-12"), ("\n 244 ns\n", "244e-9"), ("1 fs", "1e-15"), ("10 US", "1e-5"), ("1s", 1)],
)
def test_timescales(timescale, tick_s, tmp_path):
    capture = read_text(tmp_path, HEADER.replace("1 ns", timescale) + "#0 0! #10000000000000000 1!\n")
    assert (capture.tick_s, capture.samplerate_hz, capture.rate_source) == (
        Fraction(tick_s),
        None,
        "simulation",
    )


def test_without_a_timescale_the_option_gives_the_time_base(tmp_path):
    dump = "$var wire 1 ! a $end #0 0! #3 1!\n"
    assert read_text(tmp_path, dump).rate_source == "none"
    assert read_text(tmp_path, dump, samplerate_hz=Fraction(1000)).tick_s == Fraction(1, 1000)


DECLARATIONS = """META samplerate: 1000
$version free text with $var and $scope in it $end
$scope module $end $scope module pkg::top $end
$var logic 1 ! clk $end $var tri1 1 ! also$scope $end $var wire 1 ! clk $end
$var wire 1 " clk $end
$var wire 1 # d [3] $end $var wire 1 % probe [0:0] $end
$var reg 4 & down [7:4] $end $var reg 4 & up[0:3] $end
$var integer 4 & plain $end $var reg 4 & mem[2] [3:0] $end
$upscope $end $upscope $end $upscope $end
$enddefinitions $end
"""


@pytest.mark.usefixtures("any_block_size")
def test_names_nets_and_bits(tmp_path):
    channels = read_text(tmp_path, DECLARATIONS + "#0\n").channels
    assert [(c.name.removeprefix("pkg::top."), c.net, c.bits and list(c.bits)) for c in channels] == [
        ("clk", "!", None),
        ("also$scope", "!", None),
        ("clk#2", '"', None),
        ("d[3]", "#", None),
        ("probe", "%", None),
        ("down", "&", [4, 5, 6, 7]),
        ("up", "&", [3, 2, 1, 0]),
        ("plain", "&", [0, 1, 2, 3]),
        ("mem[2]", "&", [0, 1, 2, 3]),
    ]


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("down[7]", "1@0 0@1 z@2 x@3 0@4"),
        ("up[0]", "1@0 0@1 z@2 x@3 0@4"),
        ("down[4]", "0@0 1@1 0@2 x@3 1@4"),
        ("mem[2][1]", "0@0 1@1 z@2 x@3 0@4"),
    ],
)
def test_a_bit_of_a_vector_whose_short_values_extend_to_the_left(name, expected, tmp_path):
    name = "pkg::top." + name
    dump = DECLARATIONS + "#0 b1000 & #1 b11 & #2 bz0 & #3 bx & #4 1&\n"
    assert traces(read_text(tmp_path, dump, only(name))) == {name: expected}


@pytest.mark.parametrize(("name", "message"), [("down", "is a vector"), ("down[3]", "a bit from 4 to 7")])
def test_a_vector_is_asked_for_by_bit(name, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_text(tmp_path, DECLARATIONS + "#0\n", only("pkg::top." + name))


@pytest.mark.usefixtures("any_block_size")
def test_sigroks_analog_lines_are_skipped_with_one_warning(tmp_path):
    capture = read_text(
        tmp_path, HEADER + "#0 0!\nVoltage: -0.08 V DC\n#1 1!\n1: 0.0 mV DC\nSDA: 5.1 V DC\n#2 0!\n"
    )
    assert trace(capture, "a") == "0@0 1@1 0@2"
    assert capture.warnings == ("skipped lines such as 'Voltage: -0.08 V DC', which are not VCD",)


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("cut", ["#1", "#", "0", "b01", "b01 ", "0!", "0?", "$dumpo", "$comment and th"])
def test_a_cut_is_read_up_to_with_a_warning(cut, tmp_path):
    header = HEADER.replace('" b', "!! b")  # so that `0!` may be a part of `0!!`
    capture = read_text(tmp_path, header + "#0\n0!\n#100\n1!\n#120\n" + cut)
    assert (trace(capture, "a"), capture.end_tick) == ("0@0 1@100", 120)
    assert "cut short in line 10" in capture.warnings[0]


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("dump", "message"),
    [
        (HEADER[:50], "ends inside its declarations"),
        (HEADER, "declarations but no changes"),
        ("$date today $end $enddefinitions $end #0\n", "declares no signal"),
        (HEADER.replace("1 ns", "1 parsec"), "line 1: the timescale '1 parsec' is not a time"),
        (HEADER.replace("a $end", "a"), r"line 2: .* is not `\$var TYPE"),
        (HEADER.replace('1 "', 'one "'), r"line 3: .* is not `\$var TYPE"),
        (HEADER + "#0\n0!\n#10\n1!\n#9\n0!\n", "line 9: time runs backwards, from #10 to #9"),
        (HEADER + "#0\n0!\n#1.5\n", "line 7: the time '#1.5' is not a whole number"),
        (HEADER + "#0\n#9223372036854775808\n", "line 6: the time"),
        (HEADER + "#0\n#-4\n", "line 6: the time"),
        (HEADER + "#0\n2!\n", "line 6: '2!' is neither a time nor a value change"),
        (HEADER + "#0\n1 !\n", "line 6: '1' is neither"),
        (HEADER + "#0\nb1\n#20\n1!\n", "line 6: the value 'b1' is not followed by its variable's code"),
        (HEADER + "#0 b1 #20 1!\n", "line 5: the value 'b1' is not followed"),
        (HEADER + "#0\nb1 \n0!\n#20\n", "line 6: the value 'b1' is not followed"),
        (HEADER + "#0\nb7 !\n", "line 6: 'b7' is not a logic value"),
        (HEADER + "#0\n1!\n\0\0\0\n#9\n".rjust(1200, "\n"), "line 1,194: .* control characters"),
    ],
)
def test_refusals(dump, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_text(tmp_path, dump)


def test_snapping_is_only_for_a_rounded_grid(tmp_path):
    path = write_vcd(busy_capture(24_000_000), tmp_path)
    own = Fraction(1, 10**10)
    assert read_capture(path).tick_s == Fraction(1, 24_000_000)
    assert read_capture(path, snap=False).tick_s == own
    assert read_capture(path, samplerate_hz=Fraction(7_000_000)).tick_s == own
    assert read_capture(write_vcd(busy_capture(4_000_000), tmp_path)).tick_s == own


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.integers(0, 10**11), st.integers(0, 119), st.integers(0, 15)), min_size=1, max_size=60
    ),
    st.sampled_from([1, 3, 120]),
    st.sampled_from([16, 200, 1 << 20]),
)
def test_what_pyvcd_writes_is_read_as_by_vcdvcd(tmp_path_factory, steps, wanted, block_bytes):
    dump = io.StringIO()
    with VCDWriter(dump, timescale="1 ps") as writer:
        variables = [writer.register_var("top", f"v{n}", "wire", 4 if n % 3 == 1 else 1) for n in range(120)]
        time = 0
        for delay, number, value in steps:
            time += delay
            variable = variables[number % wanted if value % 2 else number]
            writer.change(variable, time, value if variable.size == 4 else "01xz"[value // 4])
    select = only(*(f"top.v{n}[2]" if n % 3 == 1 else f"top.v{n}" for n in range(wanted)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "BLOCK_BYTES", block_bytes)
        ours = read_text(tmp_path_factory.getbasetemp(), dump.getvalue(), select)
    theirs = read_capture(VCDVCD(vcd_string=dump.getvalue()), select)
    assert traces(ours) == traces(theirs)
    assert (ours.tick_s, ours.start_tick, ours.end_tick) == (
        theirs.tick_s,
        theirs.start_tick,
        theirs.end_tick,
    )
    assert [c.name for c in ours.channels] == [c.name for c in theirs.channels]


def test_a_vcdvcd_without_values_is_refused():
    with pytest.raises(CaptureError, match="store_tvs=True"):
        read_capture(VCDVCD(vcd_string=HEADER + "#0\n1!\n", store_tvs=False))


@pytest.mark.parametrize("change", ["1?", '1!0"', "1!!"])
def test_a_change_of_an_undeclared_signal_is_not_dropped_in_silence(change, tmp_path):
    capture = read_text(tmp_path, HEADER + f'#0\n0!\n0"\n#1\n{change}\n', only("a"))
    assert capture.warnings == (f"skipped changes such as {change!r}, whose signal is not declared",)


def test_a_dump_on_one_line_may_be_longer_than_any_word(tmp_path):
    changes = "".join(f"#{n} b{n % 2} ! " for n in range(200_000))
    assert read_text(tmp_path, HEADER + changes).signals["a"].ticks.tolist() == list(range(200_000))
