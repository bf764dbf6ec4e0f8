"""Tables that name their channels in rows of settings, with no header row above the samples."""

from .shape import NUMBER, Heading, Row, Shape, number_in, trimmed

_TEKTRONIX_BLOCK = 6
_INSTEK_BLOCK = 2
_INSTEK_COUNTS_A_DIVISION = {str(bits): 25 << bits - 8 for bits in range(8, 16)}


def columns_from_settings(shape: Shape) -> dict[int, Heading]:
    """Return the headings by column, or nothing if this is another kind of table."""
    if shape.preamble_beside:
        return _tektronix(shape)
    labels = {row[0].lower(): row for row in shape.rows_above}
    if {"source", "vertical scale", "waveform data"} <= labels.keys():
        return _instek(shape, len(trimmed(labels["source"])))
    if "tracename" in labels and not shape.rows[0][0]:  # Yokogawa leaves the labels' column empty
        return {index: Heading(name, "v") for index, name in enumerate(labels["tracename"]) if index and name}
    return {}


def _block_at(index: int, rows: list[Row]) -> dict[str, str]:
    return {row[index].lower(): row[index + 1] for row in rows if len(row) > index + 1}


def _tektronix(shape: Shape) -> dict[int, Heading]:
    """Each channel has a block of columns: setting, its value, its unit, time, volts, nothing."""
    columns = {3: Heading("Time", "s")}
    for number, first in enumerate(range(0, len(shape.rows[0]) - 4, _TEKTRONIX_BLOCK), 1):
        columns[first + 4] = Heading(_block_at(first, shape.rows[:32]).get("source") or f"CH{number}", "v")
    return columns


def _instek(shape: Shape, width: int) -> dict[int, Heading]:
    """Each channel has two columns: time and volts, or in the "Fast" mode ADC counts and nothing."""
    columns: dict[int, Heading] = {}
    for first in range(0, min(width, shape.width), _INSTEK_BLOCK):
        block = _block_at(first, shape.rows_above)
        name, scale = block.get("source", ""), block.get("vertical scale", "")
        counts = _INSTEK_COUNTS_A_DIVISION.get(block.get("data bit", "8"))
        if any(shape.rows[0][1:2]):
            columns |= {first: Heading("Time", "s"), first + 1: Heading(name, "v")}
        elif counts and NUMBER.fullmatch(scale):
            columns[first] = Heading(name, "v", gain=number_in(scale) / counts)
        else:
            columns[first] = Heading(name, "")
    return columns
