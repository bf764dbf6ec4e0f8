"""Which decoders load, where they are found, and what an import leaves behind."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from types import ModuleType

import pytest

import needs
from ledtrace import srd
from ledtrace.srd import folders
from ledtrace_core.errors import SpecError
from srd.oracle import PROBES, pd, script, sigrok_cli

LINE = srd.waveform(1000, D0="0110")

SOURCE = """
import sigrokdecode as srd

class Decoder(srd.Decoder):
    api_version = 3
    id = name = longname = desc = license = {id!r}
    inputs, outputs, tags = ['logic'], [], ['Util']
    channels = ({{'id': 'a', 'name': 'A', 'desc': 'A'}},)
    annotations = (('note', 'Note'),)
    def reset(self): pass
    def start(self): pass
    def decode(self): self.put(0, 1, self.register(srd.OUTPUT_ANN), [0, [{text}]])
    {change}
"""


def write_decoder(folder, name, id=None, change="", text="'hello'"):
    (folder / name).mkdir(parents=True)
    (folder / name / "__init__.py").write_text("from .pd import Decoder\n")
    (folder / name / "pd.py").write_text(SOURCE.format(id=id or name, change=change, text=text))


CHANGES = [
    "",
    "api_version = 2",
    *(f"del {name}" for name in ["api_version", "reset", "start", "decode", "name", "desc", "license"]),
    *(f"del {name}" for name in ["inputs", "outputs", "tags", "channels"]),
    "inputs = ('logic',)",
    "tags = ('Util',)",
    "outputs = [1]",
    "desc = 5",
    "channels = list(channels)",
    "channels = ({'id': 'a', 'name': 'A'},)",
    "optional_channels = channels",
    "annotations = [('a', 'A')]",
    "annotations = (['a', 'A'],)",
    "annotations = (('a', 'A', 'B'),)",
    "annotation_rows = (('note', 'Notes', (0,)),)",
    "annotation_rows = (('r', 'R', [0]),)",
    "annotation_rows = (('r', 'R', (5,)),)",
    "annotation_rows = (('r', 'R', ('0',)),)",
    "binary = (('a',),)",
    "options = [{'id': 'o', 'default': 1}]",
    "options = ({'id': 'o', 'default': 1},)",
    "options = ({'id': 'o', 'default': True},)",
    "options = ({'id': 'o', 'default': None},)",
    "options = ({'id': 'o', 'default': 1, 'values': (1, 2.0)},)",
    "options = ({'id': 'o', 'default': 1, 'values': [1]},)",
    "options = ({'id': 'o', 'default': 1, 'values': (2, 3)},)",
    "options = ({'default': 1},)",
]


@pytest.mark.parametrize("change", CHANGES)
def test_a_decoder_loads_if_the_real_host_loads_it(tmp_path, capture, change):
    write_decoder(tmp_path, "mine", change=change, text="print('ran', flush=True) or 'hello'")
    loads = b"ran" in sigrok_cli("-i", capture, "-P", "mine", folder=tmp_path).stdout
    with nullcontext() if loads else pytest.raises(srd.DecoderError, match="refuses this decoder"):
        srd.run(LINE, "mine", folders=[tmp_path])


def test_the_list_is_the_real_one_and_our_own_decoders():
    heading = "Supported protocol decoders:"
    expected = [heading, *sigrok_cli("-L").stdout.decode().partition(heading + "\n")[2].split("\n")]
    assert len(expected) > 100
    assert [line for line in pd("-L").stdout.split("\n") if line in expected] == expected


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("annotation_rows = (('note', 'Notes', (0,)),)", "'note' occurs more than once among its annotation"),
        ("del tags", "tags must be a list"),
        ("annotations = annotations * 2", "'note' occurs more than once"),
        ("optional_channels = channels", "'a' occurs more than once among its channels"),
        ("annotation_rows = (('r', 'R', (5,)),)", "class that does not exist"),
    ],
)
def test_master_is_stricter(tmp_path, change, reason):
    write_decoder(tmp_path, "mine", change=change)
    assert srd.run(LINE, "mine", folders=[tmp_path]).texts() == ["hello"]
    with pytest.raises(srd.DecoderError, match=f"master refuses this decoder: .*{reason}"):
        srd.run(LINE, "mine", folders=[tmp_path], host="master")


def test_a_folder_need_not_bear_the_id(tmp_path):
    write_decoder(tmp_path, "broken", change="1 / 0")
    write_decoder(tmp_path, "hc999", id="74hc999")
    for name in ("74hc999", "hc999"):
        assert srd.run(LINE, name, folders=[tmp_path]).lines() == ["0-1 74hc999-1: hello"]
    with pytest.raises(SpecError, match=r"no decoder '74hc99'\. Did you mean 74hc999\?"):
        srd.run(LINE, "74hc99", folders=[tmp_path])
    with pytest.raises(srd.DecoderError, match=r"cannot import .*ZeroDivisionError.*pd\.py, line 13"):
        srd.run(LINE, "broken", folders=[tmp_path])


@pytest.mark.parametrize("stale_name", ["hc999", "74hc999"])
def test_a_bundled_decoder_wins_over_an_installed_copy(tmp_path, monkeypatch, stale_name):
    write_decoder(folders.user_folder(), stale_name, id="74hc999", text="'stale'")
    assert srd.run(LINE, "74hc999").texts() == ["stale"]
    write_decoder(tmp_path / "bundled", "hc999", id="74hc999", text="'fresh'")
    for module in ("folders", "library"):
        monkeypatch.setattr(f"ledtrace.srd.{module}.bundled_folder", lambda: tmp_path / "bundled")
    assert srd.run(LINE, "74hc999").texts() == ["fresh"]


def test_only_master_reads_the_path_variable(tmp_path, monkeypatch):
    write_decoder(tmp_path, "mine")
    monkeypatch.setenv("SIGROKDECODE_PATH", str(tmp_path))
    assert srd.run(LINE, "mine", host="master").texts() == ["hello"]
    with pytest.raises(SpecError, match="no decoder 'mine'"):
        srd.run(LINE, "mine")


def test_the_bundled_folder_of_a_clone_and_of_a_wheel(tmp_path, monkeypatch):
    for ours, core, expected in [
        ("analyzers/ledtrace", "decoders/ledtrace_core", "decoders"),
        ("site/ledtrace", "site/ledtrace_core", "site/ledtrace/_decoders"),
    ]:
        monkeypatch.setattr(folders, "__file__", str(tmp_path / ours / "srd/folders.py"))
        monkeypatch.setattr("ledtrace_core.__file__", str(tmp_path / core / "__init__.py"))
        assert folders.bundled_folder() == tmp_path / expected


@pytest.mark.parametrize(
    ("platform", "data"), [("linux", "~/.local/share"), ("darwin", "~/.local/share"), ("win32", "local")]
)
def test_user_folder(monkeypatch, platform, data):
    expected = Path(data).expanduser() / "libsigrokdecode/decoders"
    monkeypatch.delenv("XDG_DATA_HOME")
    monkeypatch.setenv("LOCALAPPDATA", "local")
    monkeypatch.setattr(sys, "platform", platform)
    assert folders.user_folder() == expected


def test_a_run_leaves_no_trace_and_borrows_no_namesake(tmp_path, monkeypatch):
    write_decoder(tmp_path, "mine", text="__import__('helper').WORD")
    (tmp_path / "helper.py").write_text("WORD = 'beside the decoder'")
    namesake = ModuleType("helper")
    monkeypatch.setitem(sys.modules, "helper", namesake)
    monkeypatch.delitem(sys.modules, "sigrokdecode", raising=False)
    before = list(sys.path), list(sys.meta_path)
    assert srd.run(LINE, "mine", folders=[tmp_path]).texts() == ["beside the decoder"]
    assert (sys.path, sys.meta_path) == before
    assert sys.modules["helper"] is namesake
    assert not {"mine", "mine.pd", "sigrokdecode"} & set(sys.modules)


def test_an_author_can_import_a_decoder_and_run_its_class(monkeypatch):
    monkeypatch.setitem(sys.modules, "sigrokdecode", None)  # so that it is restored afterwards
    srd.install()
    names = {}
    exec(SOURCE.format(id="mine", change="", text="'hello'"), names)
    for host in ("0.5.3", "master"):
        assert srd.run(LINE, srd.Layer(names["Decoder"], a="D0"), host=host).texts("note") == ["hello"]
    assert sys.modules["sigrokdecode"] is names["srd"]


def test_the_real_module_is_never_shadowed(capture):
    # The shim's own files, without its package's imports of NumPy, which the host's Python may lack.
    code = f"""
import sys, types
sys.path += {[str(needs.ROOT / "analyzers"), str(needs.ROOT / "decoders")]!r}
for name in ('ledtrace', 'ledtrace.srd'):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = [sys.path[-2] + '/' + name.replace('.', '/')]
from ledtrace.srd.module import install
install()
say(sys.modules['sigrokdecode'] is srd)
"""
    assert sigrok_cli("-i", capture, "-P", script(code), folder=PROBES).stdout == b"script-1: True\n"


def test_the_last_folder_of_the_path_variable_wins(tmp_path, monkeypatch):
    for name in ("first", "last", "chosen"):
        write_decoder(tmp_path / name, "mine", text=repr(name))
    monkeypatch.setenv("SIGROKDECODE_PATH", f"{tmp_path / 'first'}{os.pathsep}{tmp_path / 'last'}")
    monkeypatch.setenv("SIGROKDECODE_DIR", str(tmp_path / "chosen"))
    assert srd.run(LINE, "mine", host="master").texts() == ["last"]


def test_a_hidden_decoder_that_stacks_is_found_above_another(tmp_path):
    stacker = "inputs = ['script']; decode = lambda self, *packet, decode=decode: decode(self)"
    write_decoder(tmp_path / "ours", "twin", text="'on signals'")
    write_decoder(tmp_path / "stock", "twin", change=stacker, text="'on packets'")
    stacks = "twin", script("self.put(0, 1, self.python, 1)") + ",twin"
    result = srd.run(LINE, *stacks, folders=[tmp_path / "ours", tmp_path / "stock", PROBES])
    assert result.texts() == ["on signals", "on packets"]
