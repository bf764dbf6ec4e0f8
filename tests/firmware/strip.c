// Drives eight WS2812B pixels from PB0 of an ATmega328P at 16 MHz, for three frames.
// Built with -DTIMER_INTERRUPT, a timer's handler takes 100 us in the middle of the second.

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <util/delay.h>

#include "avr_mcu_section.h"

// simavr reads these from the ELF file.
AVR_MCU(F_CPU, "atmega328p");
AVR_MCU_VCD_FILE("strip.vcd", 1000);
AVR_MCU_VCD_PORT_PIN('B', 0, "DIN");
AVR_MCU_VCD_PORT_PIN('B', 1, "DONE");

#define PIXELS 8

static uint8_t strip[PIXELS][3];  // green, red, blue
uint8_t background = 51;          // an initialised global, which is wrong if the .mmcu section displaces it

// In cycles of 62.5 ns, a 0 is high for 6 and low for 15, and a 1 high for 11 and low for 9.
static void send(const uint8_t *bytes, uint8_t count) {
    uint8_t byte, bits = 0;  // eight steps of 32 bring `bits` back to 0
    asm volatile(
        "1: ld %[byte], %a[bytes]+\n"
        "2: sbi %[port], 0\n"
        "   rjmp .+0\n"
        "   nop\n"
        "   sbrs %[byte], 7\n"
        "   cbi %[port], 0\n"
        "   lsl %[byte]\n"
        "   rjmp .+0\n"
        "   subi %[bits], 32\n"
        "   cbi %[port], 0\n"
        "   breq 3f\n"
        "   rjmp .+0\n"
        "   rjmp .+0\n"
        "   rjmp 2b\n"
        "3: dec %[count]\n"
        "   brne 1b\n"
        : [byte] "=&r"(byte), [bits] "+d"(bits), [bytes] "+e"(bytes), [count] "+r"(count)
        : [port] "I"(_SFR_IO_ADDR(PORTB))
        : "memory");
}

ISR(TIMER1_COMPA_vect) {
    TIMSK1 = 0;
    _delay_us(100);
}

int main(void) {
    DDRB = _BV(0) | _BV(1);
    PORTB = 0;
    sei();
    for (uint8_t frame = 0; frame < 3; frame++) {
        for (uint8_t pixel = 0; pixel < PIXELS; pixel++) {
            strip[pixel][1] = pixel == frame ? 255 : 0;  // a red dot runs along
            strip[pixel][2] = background;                // on dim blue
        }
        _delay_us(400);
#ifdef TIMER_INTERRUPT
        if (frame == 1) {
            OCR1A = 1600;
            TIMSK1 = _BV(OCIE1A);
            TCCR1B = _BV(WGM12) | _BV(CS10);
        }
#endif
        send(strip[0], sizeof strip);
    }
    _delay_us(400);
    PORTB |= _BV(1);  // simavr's VCD ends at the last change, so this puts the last reset in it
    cli();
    sleep_mode();  // with interrupts off, this ends the simulation
}
