"""Seeds for each parser, and the promise that any bytes must keep. Shared by the tests and fuzz/run.py."""

import struct
import warnings
import zipfile

from ledtrace.capture.analog import default_thresholds, digitize
from ledtrace.readers import ReadLimits, is_capture, read_capture
from ledtrace_core.errors import CaptureError
from readers import writers
from readers.reading import assert_sound, busy_capture

TARGETS = ("vcd", "table", "buses", "ols", "gzip", "saleae", "zip", "sr", "dsl", "sal", "fst")

# A session is mutated unzipped, so that changes get past its checksums.
_SESSIONS = ("sr", "dsl", "sal")
_BETWEEN = b"\n--\n"
_LIMITS = ReadLimits(edges=100_000, analog_samples=100_000, gunzipped_bytes=1 << 20, unpacked_bytes=1 << 20)

_RICH_VCD = b"""$timescale 10 ns $end $scope module top $end
$var wire 1 ! clk $end $var reg 4 b# bus [3:0] $end $var real 1 r v $end $upscope $end $enddefinitions $end
$dumpvars x! bx b# $end #0 0! b101 b# r1.5 r #3.0 1! $comment hm $end
A0: 1.5 V DC
#7 $dumpoff $end #9 z!
"""
_RICH_TABLES = [
    b"X,CH1,Start,Increment,\r\nSequence,Volt,-3e-07,5e-10\r\n0,3.28e+00,\r\n1,-1e-01,\r\n2,3.1,\r\n",
    b'Sample rate: 1 MHz\n"Time";"a";"b"\n(us);(mV);-\n\n-1,5;2,5;TRUE\n0;inf;\n1,5;900;0\n',
    b"Record Length,3,,-2e-6,0.5,\nSource,CH2,,0,-0.25,\n,,,2e-6,3,\n",
    b"; libsigrok\n; Channels (2/8): a, b\n; Samplerate: 24 MHz\nnanoseconds,logic,logic\n41,1,0\n123,0,1\n",
    b"Key,Value,time,A\nModel,X1,-2e-6,0.5\nProbe,10,0,-0.25\n,,2e-6,3\n",
    b"timestamp a\n1767225599.5 1\n1767225600.25 0\n",
    b"#timebase=4(ps)\n,#voltbase=1000(uV)\n#size=3\n1e-6,3320.0\n2e-6,0.0\n3e-6,40.0\n",
    b"#,Time(ms),CH1(mV)\n0,0.2,5.0\n1,0.1,9.0\n2,0.0,5.0\n",
    b"time\tV(a)\n0\t0.5\n1e-17\t0.5\n1e-9\t3\n9e-8\t3\n",
    b"time,a,v\n0,1,2.5\n1e-6,0,2.5\n9e-6,1,2.5\n1e-5,1,2.5\n",
]
_BUS_TABLES = [
    b"Sample in Buffer,Sample in Window,a[7:0],b[1:5]\nRadix - UNSIGNED,UNSIGNED,HEX,SIGNED\n"
    b"0,0,0a,-3\n1,1,x,9\n2,0,ff,0\n",
    b"Groups:\nb[1..0] =, p, q,  binary\nData:\ntime unit: ns, b[1..0], \n0, XX, \n20, 01, \n40, 10, \n",
    b"Time(s),D7-D0,D15-D8,t0 = 0s, tInc = 1e-09,\n0,0x01,1.6E+01,,\n1e-9,0x80,0,,\n2e-9,0x81,2,,\n",
    b"#Digilent WaveForms Logic Analyzer Raw Data\n#Sample rate: 1e+06Hz\n\nTime (s),Data\n0,1\n1e-06,6\n",
    b'Sample in Buffer,s[2:0],m,a\nRadix - UNSIGNED,HEX,HEX,HEX\n0,7,0,0\n1,"RUN",1,1\n2,3,"ON",0\n',
]
_OLS = b";Rate: 1000\n;Channels: 8\n;EnabledChannels: 255\n;AbsoluteLength: 40\n00000003@0\n000000a1@31\n"
_MARKED_VCD = b"""$timescale 1 ps $end $var reg 1 ! _TRIGGER $end $var real 64 " v $end $enddefinitions $end
#0 X! r0 " #500 $comment Sample -2 (Start) $end 1! #1500 r3.3 " #2500
"""
_COUNTING_VCD = b"$timescale 1 fs $end $var reg 1 ! a $end $enddefinitions $end #0 0! #4000 1! #9000 0!\n"
_ANALOG_SR = (
    b"version\n2|metadata\n[device 1]\nsamplerate=1 MHz\nanalog1=v\n|analog-1-1-1\n\0\0\0\0\0\0\x80\x40"
)


def seeds(target, folder):
    capture = busy_capture(edges=3)

    def written(*forms):
        return [writers.WRITERS[form](capture, folder) for form in forms]

    if target in _SESSIONS:
        forms = [form for form in writers.WRITERS if form.split("-")[0] == target]
        analog = [_ANALOG_SR.replace(b"|", _BETWEEN)] if target == "sr" else []
        return [_unzipped(*written(form)) for form in forms] + analog
    if target == "fst":  # packed with LZ4, FastLZ and zlib
        return [writers.write_fst(capture, folder, [flag]).read_bytes() for flag in ("-4", "-F", "-Z")]
    if target == "saleae":
        digital = [(path / "clk.bin").read_bytes() for path in written("saleae-binary-0", "saleae-binary-1")]
        return [*digital, struct.pack("<8siidQQQ3f", b"<SALEAE>", 0, 1, 0.25, 40, 4, 3, 0.5, 3.5, 0.5)]
    forms, rich = {
        "vcd": (["vcd"], [_RICH_VCD, _MARKED_VCD, _COUNTING_VCD]),
        "buses": ([], _BUS_TABLES),
        "ols": ([], [_OLS]),
        "table": (["saleae-csv", "saleae-iso-csv", "dsview-csv"], _RICH_TABLES),
        "gzip": (["vcd.gz"], []),
        "zip": (["sr-2"], []),
    }[target]
    return [path.read_bytes() for path in written(*forms)] + rich


def check(target, data, folder):
    """A sound Capture or a one-line CaptureError: never another exception, nor a warning on stderr."""
    path = folder / "input"
    if target in _SESSIONS:
        members = (part.partition(b"\n") for part in data.split(_BETWEEN))
        writers.zipped(path, {repr(name[:99])[2:-1] or "_": content for name, _, content in members})
    else:
        path.write_bytes(data)
    with warnings.catch_warnings(action="error"):
        is_capture(path)
        try:
            capture = read_capture(path, _everything, limits=_LIMITS)
        except CaptureError as error:
            message = str(error)
        else:
            message = ""
            assert_sound(capture)
            for analog in capture.analog.values():
                digitize(analog, *default_thresholds(analog))
    assert message.isprintable()


def _everything(channels):
    return [f"{c.name}[{c.bits[-1]}]" if c.bits else c.name for c in channels]


def _unzipped(path):
    with zipfile.ZipFile(path) as archive:
        return _BETWEEN.join(name.encode() + b"\n" + archive.read(name) for name in archive.namelist())
