"""Blinks pins at 5 Hz with gpiozero's LED.blink, through the virtual Pi's timed register layer."""

import ctypes
import signal
import sys

from gpiozero import LED
from gpiozero.pins.mock import MockFactory, MockPin

# PyDLL keeps the interpreter lock during the call, as RPi.GPIO does.
write = ctypes.PyDLL(None).bcm2835_gpio_write


class TapPin(MockPin):
    def __init__(self, factory, info):
        self.gpio = int(info.name.removeprefix("GPIO"))
        super().__init__(factory, info)

    def _set_state(self, value):
        write(self.gpio, bool(value))


factory = MockFactory(pin_class=TapPin)
leds = [LED(int(pin), pin_factory=factory) for pin in sys.argv[1:]]
for led in leds:
    led.blink(on_time=0.1, off_time=0.1)
signal.pause()
