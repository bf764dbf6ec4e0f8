import pytest

from ledtrace.readers import export_folder, group_sources, read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import busy_capture, only, traces
from readers.writers import write_saleae_binary, write_vcd


def channel(path, name, volts, start_us=0, step_us=2, rows=4):
    header = f"Time (s),{name}\n" if name else ""
    path.write_text(header + "".join(f"{start_us + n * step_us}e-6,{volts}\n" for n in range(rows)))
    return path


@pytest.mark.parametrize(
    ("files", "inner", "names"),
    [
        ("F0000CH1.CSV F0000CH2.CSV", ["CH1", "CH2"], ["CH1", "CH2"]),
        ("C1Trace00007.txt C3Trace00007.txt", ["Ampl", "Ampl"], ["CH1", "CH3"]),
        ("scope_3_1.csv scope_3_2.csv", ["1", "2"], ["1", "2"]),
        ("boot_ch2.csv boot_ch4.csv", ["", ""], ["CH2", "CH4"]),
        ("i2c-channel-1.csv i2c-channel-2.csv", ["SCL", "SDA"], ["SCL", "SDA"]),
    ],
)
def test_a_file_for_each_channel(files, inner, names, tmp_path):
    paths = [channel(tmp_path / file, inner[n], n + 0.5) for n, file in enumerate(files.split())]
    other = write_vcd(busy_capture(), tmp_path)
    assert (group_sources([paths[0], other, paths[1]]), export_folder(paths)) == ([paths, other], None)
    for source in (paths, tmp_path):
        capture = read_capture(source)
        assert {name: line.volts[0] for name, line in capture.analog.items()} == {
            names[0]: 0.5,
            names[1]: 1.5,
        }
        assert capture.samplerate_hz == 500_000
    assert list(read_capture(paths, only(names[1])).analog) == names[1:]


@pytest.mark.parametrize(
    ("files", "inner", "second"),
    [
        ("run1.csv run2.csv", "CH1 CH2", {}),
        ("bench1.csv bench2.csv", "CH1 CH2", {}),
        ("i2c1.csv i2c2.csv", "CH1 CH2", {}),
        ("F0000CH1.CSV F0001CH2.CSV", "CH1 CH2", {}),
        ("a/ch1.csv b/ch2.csv", "CH1 CH2", {}),
        ("ch1.csv ch2.csv", "DIN DIN", {}),
        ("ch1.csv ch2.csv", "CH2 CH1", {}),
        ("ch1.csv ch2.csv", "CH1 CH2", {"rows": 5}),
        ("ch1.csv ch2.csv", "CH1 CH2", {"start_us": 2}),
        ("ch1.csv ch2.csv", "CH1 CH2", {"step_us": 4}),
    ],
)
def test_unrelated_captures_are_not_merged(files, inner, second, tmp_path):
    paths = [tmp_path / file for file in files.split()]
    for path, name, options in zip(paths, inner.split(), ({}, second), strict=True):
        path.parent.mkdir(exist_ok=True)
        channel(path, name, 1.5, **options)
    assert group_sources(paths) == paths


def test_files_that_are_meant_as_one_need_no_such_names(tmp_path):
    paths = [channel(tmp_path / name, "", 1.5) for name in ("scl.csv", "sda.csv")]
    assert (group_sources(paths), group_sources(paths, one_capture=True)) == (paths, [paths])
    assert list(read_capture(paths).analog) == ["scl", "sda"]
    channel(paths[1], "", 1.5, rows=9)
    with pytest.raises(CaptureError, match=r"sda\.csv: has other times than scl\.csv"):
        read_capture(paths)
    paths[1] = write_vcd(busy_capture(), tmp_path)
    assert group_sources(paths, one_capture=True) == paths


def test_loose_saleae_files_of_one_folder_are_grouped(tmp_path):
    first, second = (sorted(write_saleae_binary(busy_capture(), tmp_path, v).iterdir()) for v in (0, 1))
    vcd = write_vcd(busy_capture(), first[0].parent)
    assert group_sources([first[0], vcd, *second, first[1], vcd]) == [first, vcd, second, vcd]
    assert export_folder(first) == str(first[0].parent)
    assert traces(read_capture(first)) == traces(busy_capture())
    with pytest.raises(CaptureError, match=r"capture\.vcd: is not a Saleae binary export"):
        read_capture([first[0], vcd])
