"""Each thing that goes wrong with ANT+, in words for the rider. `{}` is a port or a sensor."""

from hardware.errors import DeviceError

MESSAGES = {
    "no_stick": "No ANT+ stick is plugged in. Plug one into a USB socket.",
    "no_libusb": (
        "The USB library for the ANT+ stick is missing. On Linux, sudo apt install libusb-1.0-0; "
        "on macOS, brew install libusb; on Windows, install Garmin's ANT+ driver."
    ),
    "missing": "There is no port {}. Plug in the ANT+ stick, or choose another port, or usb.",
    "not_a_port": "{} is not a serial port. Choose the ANT+ stick's port, or usb.",
    "busy": (
        "The ANT+ stick on {} is busy, and serves one program at a time. "
        "Close Garmin Express or the game, or plug in a second stick."
    ),
    "forbidden": (
        "You have no permission to use {}. On Linux, join the group that owns it "
        "(sudo usermod -aG dialout $USER), then log in again."
    ),
    "no_udev_rule": (
        "You have no permission to use the ANT+ stick. Put the line "
        'SUBSYSTEM=="usb", ATTR{{idVendor}}=="0fcf", MODE="0666" '
        "in /etc/udev/rules.d/70-ant.rules, then plug the stick in again."
    ),
    "failing": "The ANT+ stick on {} or its driver is failing. Unplug it and plug it in again.",
    "unplugged": "The ANT+ stick on {} was pulled out. Plug it in again, and Derny reconnects.",
    "no_answer": "No ANT+ stick answers on {}. Unplug it and plug it in again, or choose another port.",
    "refused": "The ANT+ stick on {} refuses to listen. Plug it in again, or use an ANTUSB2 or ANTUSB-m.",
    "not_found": "No ANT+ {} is in range. Pedal to wake it, and bring the stick nearer.",
    "several": "Several ANT+ sensors give power: {}. Choose yours by its number (--sensor NUMBER).",
    "no_offset": "ANT+ {} has not sent its zero offset. Stop pedalling for five seconds, then ride on.",
    "no_power": "ANT+ {} is heard, but sends no power. Pedal, or choose another sensor.",
    "lost": "ANT+ {} is no longer heard. Pedal to wake it, and bring the stick nearer.",
}


def fault(reason: str, subject: str = "") -> DeviceError:
    return DeviceError(reason, MESSAGES[reason].format(subject))
