#!/usr/bin/env bash
# Builds an Arduino sketch for an Uno, runs it in simavr, and writes sketch.vcd in the working folder.
#
#   simulate.sh SKETCH.ino MILLISECONDS [more source files and -I flags, for libraries]
#
# trace.c, next to this script, names the pins to record.
set -euo pipefail
sketch=${1:?name the sketch} milliseconds=${2:?set the time to simulate, in milliseconds}
shift 2
arduino=${ARDUINO_AVR:-/usr/share/arduino/hardware/arduino/avr}
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
chip=(-mmcu=atmega328p -DF_CPU=16000000L -Os)

# Link-time optimisation would drop the trace settings, because no code refers to them.
avr-gcc "${chip[@]}" -fno-lto -I/usr/include/simavr/avr -c -o "$build/trace.o" "$(dirname "$0")/trace.c"

printf '#include <Arduino.h>\n#include "%s"\n' "$(realpath "$sketch")" >"$build/sketch.cpp"
avr-gcc "${chip[@]}" -w -flto -std=gnu++11 -fpermissive -fno-exceptions -fno-threadsafe-statics \
  -ffunction-sections -fdata-sections -DARDUINO=10819 -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR -DDECIMAL_DIG=9 \
  -I"$arduino/cores/arduino" -I"$arduino/variants/standard" \
  -Wl,--gc-sections -Wl,--undefined=_mmcu -Wl,--section-start=.mmcu=0x910000 \
  -o "$build/sketch.elf" "$build/trace.o" "$build/sketch.cpp" "$arduino"/cores/arduino/*.{c,cpp,S} "$@"

# loop() never returns, but simavr stops at the end of an input file. Its VCD ends at the last change of
# a pin, so this input also toggles the pin END at that time.
cat >"$build/limit.vcd" <<EOT
\$timescale 1us \$end
\$var wire 1 ! iogB_7 \$end
\$enddefinitions \$end
#0
0!
#$((10#$milliseconds * 1000))
1!
EOT
simavr --input "$build/limit.vcd" "$build/sketch.elf"
