"""What the pixels' decoders show."""

from ledtrace import Waveform, pixels, srd
from srd.oracle import write_sr


def packets(result, kind):
    return [packet.data[1] for packet in result.packets if packet.data[0] == kind]


def test_bits_words_and_currents():
    result = srd.run(pixels("ws2812b", (0x00FF81, 0x330000)).capture("24MHz"), "ws2812b:data=DIN")
    assert "".join(result.texts("bit")) == f"{0x00FF81330000:048b}"
    assert result.texts("word") == ["#0: 00FF81, RGB(255, 0, 129)", "#1: 330000, RGB(0, 51, 0)"]
    assert result.texts("current")[1] == "#1: R, B 0 mA (code 0); G 4 mA"
    assert packets(result, "FRAME") == [{"clocks": 48, "words": [0x00FF81, 0x330000]}]
    assert packets(result, "CURRENTS")[-1][1] == [0, 4, 0]


def test_white_has_a_row_only_where_the_order_has_it():
    for order, word, shown in (("grbw", 0xFF, ["12 mA"]), ("grb", 0xFF, [])):
        result = srd.run(
            pixels(f"sk6812:order={order}", word).capture("24MHz"), f"sk6812:data=DIN:order={order}"
        )
        assert result.texts("w")[-1:] == shown


def test_a_bit_that_the_rate_cannot_prove_is_marked():
    result = srd.run(pixels("ws2812b", 0xFFFFFF).capture("5MHz"), "ws2812b:data=DIN")
    assert set(result.texts("bit")) == {"1, uncertain"}
    assert result.texts("current") == ["#0: R–B 20 mA, assumed"]


def test_a_rule_that_only_another_edition_has():
    waveform = Waveform()
    waveform.pixels("sk6812:edition=rev01").send("0" * 12).rest("3us").send("0" * 12).reset()
    assert len(srd.run(waveform.capture("24MHz"), "sk6812:data=DIN:edition=rev01").texts("period-max")) == 1


def test_resets_that_are_all_too_short_are_shown_though_no_frame_ends():
    waveform = Waveform()
    port = waveform.pixels("ws2812b:edition=v5")
    for _ in range(4):
        port.send("0" * 48).rest("60us")
    assert len(srd.run(waveform.capture("24MHz"), "ws2812b:data=DIN:edition=v5").texts("reset")) == 3


def test_without_a_sample_rate_it_says_so(tmp_path):
    result = srd.run(write_sr(tmp_path / "a.sr", {"D": "0011010"}, samplerate=None), "ws2812b:data=D")
    assert "the capture needs a sample rate" in result.texts("error")[0]
