"""Runs mqtt-io with an output module, `tap`, that writes through the virtual Pi's timed register layer."""

import ctypes
import sys

from mqtt_io.__main__ import main
from mqtt_io.modules.gpio import GenericGPIO

# PyDLL keeps the interpreter lock during the call, as RPi.GPIO does.
write = ctypes.PyDLL(None).bcm2835_gpio_write


class GPIO(GenericGPIO):
    """Like mqtt-io's own `raspberrypi` module, it leaves the threading to the base class."""

    level = False

    def setup_module(self):
        pass

    def setup_pin(self, pin, direction, pullup, pin_config, initial=None):
        pass

    def set_pin(self, pin, value):
        write(pin, value)
        self.level = value

    def get_pin(self, pin):
        return self.level


sys.modules["mqtt_io.modules.gpio.tap"] = sys.modules[__name__]
main()
