"""Recognise files that are often mistaken for a capture, and say what each is and what to do."""

import re

from .shared.problems import WATCH_RAW_SAMPLES

_CSV = "Save the waveform as CSV"
_FIRMWARE = (
    "not a capture. Record the LED signals while it runs, with a logic analyzer or in a simulator: "
    "see docs/firmware.md"
)
LFS_POINTER = re.compile(rb"version https://(?:git-lfs|hawser)\S+\s+oid ")

_BEGINNINGS = {
    LFS_POINTER.pattern: "is a Git LFS pointer, not the capture. Fetch the file with `git lfs pull`",
    rb"(?i)\s*<(?:!doctype )?html": "is a web page, not the capture. Download the raw file",
    rb"\x7fELF": f"is a program (ELF), {_FIRMWARE}",
    rb"\s*:[0-9A-Fa-f]{10,}\r?\n": f"is firmware (Intel HEX), {_FIRMWARE}",
    rb"UF2\nWQ\]\x9e": f"is firmware (UF2), {_FIRMWARE}",
    rb"META samplerate: [0-9]+\n(?![\t\n\r -~]{16})": f"holds raw samples. {WATCH_RAW_SAMPLES}",
    rb"\s*(?:<\?xml[^>]*>\s*)?<settings>": "is a Kingst session (.kvdat), whose format is not published. "
    "Open it in KingstVIS, and export the data as CSV",
    rb"\x7f.{1,16}Data save": "is a Saleae Logic 1 session (.logicdata), whose format is not published. "
    "Open it in Logic 1, and use Options > Export Data, as CSV or VCD",
    rb"\s*(?:<\?xml[^>]*>\s*)?<session [^>]*(?:jtag_|sof_file)": "is a Signal Tap file (.stp). "
    "In Signal Tap, use File > Export, as CSV or VCD",
    rb"(?:\x0f\x0f|\xf0\xf0):WFM#|:WFMP(?:RE)?:|:WFMOUTPRE:": f"is a Tektronix binary waveform. {_CSV}",
    rb".{0,32}WAVEDESC\0": f"is a LeCroy binary waveform. {_CSV}",
    rb"(?:AG|RG)[0-9]{2}.{0,8}\0": f"is a Keysight or Rigol binary waveform. {_CSV}",
    rb"Title:.{0,600}\nPlotname:": "is a SPICE raw file. Export the voltages as text, as with wrdata",
}
_MEMBERS = {
    "xl/workbook.xml": "is a spreadsheet or an office document. Save the table as CSV",
    "content.xml": "is a spreadsheet or an office document. Save the table as CSV",
    "waveform.csv": "is a Vivado ILA archive (.ila). Unzip it, and use its waveform.csv",
    "data.ols": "is an OLS project (.olp). Unzip it, and use its data.ols",
}


def foreign_file(head: bytes) -> str | None:
    return next((message for start, message in _BEGINNINGS.items() if re.match(start, head, re.DOTALL)), None)


def foreign_archive(members: list[str]) -> str | None:
    return next((_MEMBERS[name] for name in members if name in _MEMBERS), None)
