// Steps eight LEDs on a 74HC595 through a pattern, for ever. Nothing in it is special to the simulator.

const int DATA = 11, CLOCK = 13, LATCH = 10;

byte pattern[] = {0x81, 0x42, 0x24, 0x18};
byte step = 0;

void setup() {
  pinMode(DATA, OUTPUT);
  pinMode(CLOCK, OUTPUT);
  pinMode(LATCH, OUTPUT);
}

void loop() {
  digitalWrite(LATCH, LOW);
  shiftOut(DATA, CLOCK, MSBFIRST, pattern[step]);
  digitalWrite(LATCH, HIGH);
  step = (step + 1) % sizeof pattern;
  delay(20);
}
