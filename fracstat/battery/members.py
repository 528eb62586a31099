"""The built-in battery. To add a test, write its cases in a file here and add a line below."""

from . import memory
from .interface import BatteryTest

# Part of every analysis id. Raise it whenever a built-in result can change, and only then.
METHODS_VERSION = 1

BATTERY = (BatteryTest("memory_test", memory.level_break_cases),)
