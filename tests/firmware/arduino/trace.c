// Tells simavr which chip to simulate and which pins to record. These macros do not compile as C++.

#include "avr_mcu_section.h"

AVR_MCU(F_CPU, "atmega328p");
AVR_MCU_VCD_FILE("sketch.vcd", 1000);
AVR_MCU_VCD_PORT_PIN('B', 3, "DATA");   // pin 11 of an Uno
AVR_MCU_VCD_PORT_PIN('B', 5, "CLOCK");  // pin 13
AVR_MCU_VCD_PORT_PIN('B', 2, "LATCH");  // pin 10
AVR_MCU_VCD_PORT_PIN('B', 7, "END");    // marks the time limit; an Uno has its crystal on this pin
