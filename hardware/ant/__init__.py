"""ANT+ sensors and FE-C trainers, through a stick on USB or on a serial port."""
