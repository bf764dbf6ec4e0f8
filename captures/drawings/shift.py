"""The examples of shift chips."""

from ledtrace import ShiftTiming, Waveform

from .registry import example


@example("m1355_clean.sr", "24MHz")
def m1355_clean() -> Waveform:
    waveform = Waveform()
    chain = waveform.shift("m1355")
    for words in ((0x0000FF, 0x00FF00), (0x00FF00, 0xFF0000), (0xFF0000, 0x0000FF), (0xFF0080, 0x2080FF)):
        chain.frame(*words)
        waveform.wait("60us")
    return waveform


@example("m1355_faulty.sr", "24MHz")
def m1355_faulty() -> Waveform:
    """SPI left at 1 MHz, and one latch that comes before the last byte is out."""
    waveform = Waveform()
    chain = waveform.shift("m1355", ShiftTiming(clk_high=500, clk_low=500, data_setup=500))
    for words in ((0x0000FF, 0x00FF00), (0x00FF00, 0xFF0000)):
        chain.frame(*words)
        waveform.wait("40us")
    chain.clock(chain.wire_bits(0xFF0000, 0x0000FF)[:-8]).latch()
    waveform.wait("40us")
    chain.frame(0xFF0080, 0x2080FF)
    return waveform.wait("40us")


@example("otc043_clean.sr", "100MHz")
def otc043_clean() -> Waveform:
    """Two colours, a spell powered down, and then the scan."""
    waveform = Waveform()
    chain = waveform.shift("otc043", ShiftTiming(clk_high=250, clk_low=250, data_setup=250, gap=10000))
    waveform.set("PWDN", 1).set("MODE_I", 1).set("SCAN", 0)
    chain.frame(0xFF8000).frame(0x20C0FF)
    waveform.set("PWDN", 0).wait("15us").set("PWDN", 1).wait("15us")
    waveform.set("MODE_I", 0).wait("10us").set("SCAN", 1).wait("5us").set("SCAN", 0)
    return waveform.wait("10us")


@example("otc043_faulty.sr", "200MHz")
def otc043_faulty() -> Waveform:
    """SPI mode 0 at 12.5 MHz: too fast, and the data changes on the edge that reads it."""
    waveform = Waveform()
    mode_0 = ShiftTiming(clk_high=40, clk_low=40, data_setup=75, clk_to_latch=200, latch_width=200, gap=1500)
    waveform.shift("otc043", mode_0).frame(0xFF8000).frame(0x20C0FF).frame(0x55AA33)
    return waveform


@example("mbi1009_clean.sr", "50MHz")
def mbi1009_clean() -> Waveform:
    """Green, red and the datasheet's example, then dimmed to a quarter by a PWM on OE."""
    waveform = Waveform()
    chain = waveform.shift("mbi1009", ShiftTiming(gap=20000))
    waveform.set("OE", 0)
    chain.frame(0x003F).frame(0x07C0).frame(0x783F)
    for _ in range(4):
        waveform.set("OE", 1).wait("30us").set("OE", 0).wait("10us")
    return waveform.set("OE", 1).wait("10us")


@example("mbi1009_faulty.sr", "50MHz")
def mbi1009_faulty() -> Waveform:
    """Gains sent as binary numbers, LE left high for a frame, and OE pulses that are too short."""
    waveform = Waveform()
    chain = waveform.shift("mbi1009", ShiftTiming(gap=20000))
    waveform.set("OE", 0)
    chain.frame(0x003F).frame(4 << 11 | 2 << 6 | 6)
    waveform.set("LE", 1).wait("2us")
    chain.clock(chain.wire_bits(0x783F))
    waveform.set("LE", 0).wait("20us")
    for _ in range(4):
        waveform.set("OE", 1).wait("9.5us").set("OE", 0).wait("500ns")
    return waveform.set("OE", 1).wait("5us")


@example("74hc595_clean.sr", "24MHz")
def hc595_clean() -> Waveform:
    """A light that runs along eight LEDs."""
    waveform = Waveform()
    chain = waveform.shift("74hc595", ShiftTiming(gap=10000))
    for bit in range(8):
        chain.frame(1 << bit)
    return waveform


@example("74hc595_faulty.sr", "100MHz")
def hc595_faulty() -> Waveform:
    """Ringing on a long clock wire adds a clock to the second frame."""
    waveform = Waveform()
    waveform.shift("74hc595", ShiftTiming(gap=10000)).frame(0x0F).frame(0xA5).frame(0xF0)
    return waveform.glitch("SRCLK", at=waveform.edges_ns("SRCLK", 1)[11] + 40, width=10)


@example("mbi5026_clean.sr", "100MHz")
def mbi5026_clean() -> Waveform:
    """A bar graph over two chips, blanked while each new word is latched."""
    waveform = Waveform()
    chain = waveform.shift(
        "mbi5026", ShiftTiming(clk_high=250, clk_low=250, data_setup=200, clk_to_latch=2000)
    )
    for words in ((0x0000, 0xFF00), (0x0000, 0xFFFE), (0xFF00, 0xFFFF)):
        waveform.set("OE", 1)
        chain.frame(*words)
        waveform.set("OE", 0).wait("20us")
    return waveform


@example("mbi5026_faulty.sr", "500MHz")
def mbi5026_faulty() -> Waveform:
    """A clock of 31 MHz, and a least significant bit plane that is shown too briefly."""
    waveform = Waveform()
    fast = ShiftTiming(clk_high=16, clk_low=16, data_setup=14, clk_to_latch=80, latch_width=40, gap=200)
    chain = waveform.shift("mbi5026", fast)
    for word, shown_ns in ((0xF0F0, 480), (0xCCCC, 240), (0xAAAA, 120)):
        waveform.set("OE", 1)
        chain.frame(word)
        waveform.set("OE", 0).wait(shown_ns)
    return waveform.set("OE", 1)


RAINBOW = (0xFF0000, 0xFFC000, 0x00FF00, 0x0040FF)


@example("ws2801_clean.sr", "24MHz")
def ws2801_clean() -> Waveform:
    waveform = Waveform().wait("600us")
    strip = waveform.shift("ws2801")
    for turn in range(3):
        strip.frame(*RAINBOW[turn:], *RAINBOW[:turn])
    return waveform.wait("200us")


@example("ws2801_faulty.sr", "24MHz")
def ws2801_faulty() -> Waveform:
    """An interrupt stalls the second frame for long enough to latch it in two parts."""
    waveform = Waveform().wait("600us")
    strip = waveform.shift("ws2801")
    bits = strip.wire_bits(*RAINBOW[::-1])
    strip.frame(*RAINBOW).clock(bits[:40]).latch().clock(bits[40:]).latch().frame(*RAINBOW).frame(*RAINBOW)
    return waveform.wait("200us")


SPI_1MHZ = ShiftTiming(clk_high=500, clk_low=500, data_setup=400, clk_to_latch=1500)
HEART = (0x00, 0x66, 0xFF, 0xFF, 0x7E, 0x3C, 0x18, 0x00)
DECODE_MODE, INTENSITY, SCAN_LIMIT, SHUTDOWN, DISPLAY_TEST = 0x9, 0xA, 0xB, 0xC, 0xF


@example("max7219_clean.sr", "24MHz")
def max7219_clean() -> Waveform:
    """The usual set-up, a heart on an 8 x 8 matrix, and then the wake-up."""
    waveform = Waveform()
    matrix = waveform.shift("max7219", SPI_1MHZ)
    matrix.write(DISPLAY_TEST, 0).write(DECODE_MODE, 0).write(SCAN_LIMIT, 7).write(INTENSITY, 7)
    for digit, row in enumerate(HEART):
        matrix.write(1 + digit, row)
    matrix.write(SHUTDOWN, 1)
    return waveform.wait("60us")


@example("max7219_faulty.sr", "24MHz")
def max7219_faulty() -> Waveform:
    """The wake-up is latched after its first byte, so the chip stays shut down."""
    waveform = Waveform()
    matrix = waveform.shift("max7219", SPI_1MHZ)
    matrix.write(SHUTDOWN, 0).write(DISPLAY_TEST, 0).write(SCAN_LIMIT, 7).write(DECODE_MODE, 0)
    matrix.clock("00001100").latch()
    for digit, row in enumerate(HEART):
        matrix.write(1 + digit, row)
    return waveform.wait("60us")


def tlc5947_word(*codes: int) -> int:
    return sum(code << 12 * output for output, code in enumerate(codes))


RAMP = [4095 * output // 23 for output in range(24)]


@example("tlc5947_clean.sr", "24MHz")
def tlc5947_clean() -> Waveform:
    """A ramp over the outputs and then its mirror image, each latched while BLANK is high."""
    waveform = Waveform()
    driver = waveform.shift("tlc5947", SPI_1MHZ)
    waveform.set("BLANK", 1)
    for codes in (RAMP, RAMP[::-1]):
        driver.clock(driver.wire_bits(tlc5947_word(*codes)))
        waveform.set("BLANK", 1)
        driver.latch()
        waveform.set("BLANK", 0).wait("150us")
    return waveform


@example("tlc5947_faulty.sr", "200MHz")
def tlc5947_faulty() -> Waveform:
    """Two chips at 20 MHz, which only one alone may run at, latched again and again while lit."""
    waveform = Waveform()
    fast = ShiftTiming(clk_high=25, clk_low=25, data_setup=20, clk_to_latch=100, latch_width=100, gap=5000)
    chain = waveform.shift("tlc5947", fast)
    for codes in (RAMP, RAMP[::-1], RAMP):
        chain.frame(tlc5947_word(*codes), tlc5947_word(*[2048] * 24))
    return waveform


DOTSTAR_RAINBOW = (0xFF0000FF, 0xFF00C0FF, 0xFF00FF00, 0xE8FF4000)


@example("apa102_clean.sr", "24MHz")
def apa102_clean() -> Waveform:
    """Four colours that move along the strip, the last at a quarter of the brightness."""
    waveform = Waveform()
    strip = waveform.shift("apa102", SPI_1MHZ)
    for turn in range(3):  # each frame ends with five bytes of zeros, which an SK9822 needs too
        strip.clock(strip.wire_bits(*DOTSTAR_RAINBOW[turn:], *DOTSTAR_RAINBOW[:turn]) + "0" * 40)
        waveform.wait("100us")
    return waveform


@example("apa102_faulty.sr", "24MHz")
def apa102_faulty() -> Waveform:
    """No end frame, so the last pixel always waits for the next frame; and one frame lacks a pixel."""
    waveform = Waveform()
    strip = waveform.shift("apa102", SPI_1MHZ)
    for words in (DOTSTAR_RAINBOW, DOTSTAR_RAINBOW[::-1], DOTSTAR_RAINBOW[:3], DOTSTAR_RAINBOW):
        strip.clock(strip.wire_bits(*words))
        waveform.wait("300us")
    return waveform


@example("sk9822_clean.sr", "100MHz")
def sk9822_clean() -> Waveform:
    """The APA102's colours, with the five bytes of zeros that make an SK9822 show them."""
    waveform = Waveform()
    strip = waveform.shift("sk9822", SPI_1MHZ)
    for turn in range(3):
        strip.frame(*DOTSTAR_RAINBOW[turn:], *DOTSTAR_RAINBOW[:turn])
        waveform.wait("100us")
    return waveform


@example("sk9822_faulty.sr", "100MHz")
def sk9822_faulty() -> Waveform:
    """The datasheet's end frame of ones, with which every frame shows one frame late."""
    waveform = Waveform()
    strip = waveform.shift("sk9822", SPI_1MHZ)
    for words in (DOTSTAR_RAINBOW, DOTSTAR_RAINBOW[::-1], DOTSTAR_RAINBOW):
        strip.clock(strip.wire_bits(*words) + "1" * 32)
        waveform.wait("300us")
    return waveform


NORMAL_MODE, SPECIAL_MODE = 0, 1


@example("tlc5916_clean.sr", "24MHz")
def tlc5916_clean() -> Waveform:
    """A bar that grows, at the power-on gain."""
    waveform = Waveform()
    driver = waveform.shift("tlc5916", ShiftTiming(gap=20000))
    waveform.set("OE", 1)
    driver.frame(0x01)
    waveform.set("OE", 0).wait("20us")
    for word in (0x03, 0x0F, 0x3F, 0xFE, 0xA5):
        driver.frame(word)
    return waveform


@example("tlc5916_gain.sr", "24MHz")
def tlc5916_gain() -> Waveform:
    """The gain is set to half in special mode, and then a bar grows."""
    waveform = Waveform()
    driver = waveform.shift("tlc5916", ShiftTiming(gap=20000))
    driver.switch_mode(SPECIAL_MODE).frame(0x03).switch_mode(NORMAL_MODE).frame(0x01)
    waveform.set("OE", 0).wait("20us")
    for word in (0x03, 0x0F, 0x3F, 0xFE, 0xA5):
        driver.frame(word)
    return waveform


@example("tlc5916_faulty.sr", "24MHz")
def tlc5916_faulty() -> Waveform:
    """The firmware never leaves special mode, so the next word goes to the configuration."""
    waveform = Waveform()
    driver = waveform.shift("tlc5916", ShiftTiming(gap=20000))
    driver.frame(0x0F).frame(0x81).switch_mode(SPECIAL_MODE).frame(0x00)
    waveform.set("OE", 0).wait("20us")
    driver.frame(0x3C)
    return waveform


SEVEN_SEGMENT_DIGITS = (0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F)


def led_and_key_ram(digits: str, leds: int) -> list[int]:
    """On an LED&KEY module, each digit's byte is followed by the byte of the LED above it."""
    pairs = ((SEVEN_SEGMENT_DIGITS[int(digit)], leds >> place & 1) for place, digit in enumerate(digits))
    return [value for pair in pairs for value in pair]


@example("tm1638_clean.sr", "24MHz")
def tm1638_clean() -> Waveform:
    """An LED&KEY module shows 12345678, scans its keys, and lights one more LED."""
    waveform = Waveform()
    module = waveform.shift("tm1638", ShiftTiming(gap=30000))
    module.frame(0x40).frame(0xC0, *led_and_key_ram("12345678", 0b10000010)).frame(0x8A)
    module.frame(0x42, 0x00, 0x00, 0x00, 0x00).frame(0x44).frame(0xC1, 0x01)
    return waveform


@example("tm1638_faulty.sr", "24MHz")
def tm1638_faulty() -> Waveform:
    """A 2 MHz clock, all digits sent to one fixed address, and no command that turns the display on."""
    waveform = Waveform()
    module = waveform.shift("tm1638", ShiftTiming(clk_high=250, clk_low=250, data_setup=240, gap=10000))
    module.frame(0x44).frame(0xC0, *led_and_key_ram("1234", 0b1111)).frame(0x44).frame(0xC2, 0x5B)
    return waveform
