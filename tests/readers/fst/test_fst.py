import subprocess
import sys
from fractions import Fraction

import pytest

import needs
from ledtrace.readers import read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import busy_capture, only, traces
from readers.writers import write_fst, write_vcd

BENCH = """
library ieee; use ieee.std_logic_1164.all;
entity bench is end;
architecture run of bench is
  signal sda : std_logic;
  signal note : string(1 to 2) := "ok";
  signal letter : character := 'a';
  signal port_b : std_logic_vector(3 downto 0) := "0000";
begin
  sda <= 'H' after 10 ns, '0' after 20 ns;
  port_b <= "1Z00" after 10 ns, "0100" after 30 ns;
end;
"""


@pytest.fixture(scope="module")
def ghw(tmp_path_factory):
    needs.pywellen()
    folder = tmp_path_factory.mktemp("ghdl")
    (folder / "bench.vhd").write_text(BENCH)
    for step in (["-a", "bench.vhd"], ["--elab-run", "bench", "--wave=bench.ghw", "--fst=bench.fst"]):
        subprocess.run([needs.tool("ghdl"), *step], cwd=folder, check=True)
    return folder / "bench.ghw"


def test_ghw_from_ghdl(ghw):
    capture = read_capture(ghw, only("bench.sda", "bench.port_b[2]"))
    assert traces(capture, "1e-9") == {"bench.sda": "x@0 1@10 0@20", "bench.port_b[2]": "0@0 z@10 1@30"}
    assert (capture.tick_s, capture.rate_source) == (Fraction(1, 10**15), "simulation")
    assert "numbered from 0 at the right" in capture.warnings[0]


def test_strings_in_ghdls_fst_or_ghw(ghw, capfd):
    for path in (ghw, ghw.with_suffix(".fst")):
        capture = read_capture(path)
        assert [line.edge_count for name, line in capture.signals.items() if name.endswith("sda")] == [2]
        assert "letter" in str((capture.channels, capture.notes))
    assert capfd.readouterr() == ("", "")


def test_a_packed_fst_equals_the_vcd_it_came_from(tmp_path):
    capture = read_capture(write_fst(busy_capture(), tmp_path, flags=["-c"]))
    vcd = read_capture(write_vcd(busy_capture(), tmp_path), snap=False)
    assert (traces(capture), capture.end_tick) == (traces(vcd), vcd.end_tick)


def test_damage_is_one_message_and_nothing_on_stderr(ghw, tmp_path, capfd):
    fst = write_fst(busy_capture(), tmp_path).read_bytes()
    for content in (fst[:-20], fst[:-12] + b"\xff" * 12, ghw.read_bytes()[:200]):
        (tmp_path / "damaged").write_bytes(content)
        with pytest.raises(CaptureError, match=r"(FST|GHW) is .*damaged"):
            read_capture(tmp_path / "damaged")
    assert capfd.readouterr() == ("", "")


def test_a_missing_pywellen_names_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pywellen", None)
    (tmp_path / "a.ghw").write_bytes(b"GHDLwave\n")
    with pytest.raises(CaptureError, match=r'pip install "\.\[fst\]"'):
        read_capture(tmp_path / "a.ghw")
