"""Each thing that goes wrong with a CompuTrainer, in words for the rider."""

import errno
import re
import sys

from hardware.computrainer.frames import Damage
from hardware.errors import DeviceError

MESSAGES = {
    "no_ports": "No USB serial adapter is plugged in. Plug in the CompuTrainer's cable, or name its port.",
    "not_found": "No CompuTrainer answers on {port}. Switch it on, and push the stereo plug fully in.",
    "not_asked": "{port} is not a USB adapter, so it was not tried. Name it if the CompuTrainer is on it.",
    "missing": "There is no port {port}. Plug in the CompuTrainer's USB cable, or choose another port.",
    "not_a_port": "{port} is not a serial port. Choose the port of the CompuTrainer's USB cable.",
    "busy": "{port} is busy: another program is using it. Close PerfPro, RacerMate One or the like.",
    "forbidden": (
        "You have no permission to use {port}. On Linux, join the group that owns it "
        "(sudo usermod -aG dialout $USER), then log in again."
    ),
    "failing": "The adapter on {port} or its driver is failing. Plug it in again, or reinstall its driver.",
    "no_answer": (
        "Nothing answers on {port}. Switch the CompuTrainer on, and push the stereo plug fully into "
        "the handlebar controller."
    ),
    "not_a_trainer": "The device on {port} is not a CompuTrainer. Choose another port.",
    "blocked": "{port} does not accept data. Unplug the USB cable and plug it in again.",
    "unplugged": "The CompuTrainer's cable on {port} was unplugged. Plug it in again, and Derny reconnects.",
    "silent": "The CompuTrainer on {port} has gone silent. Check its power and the stereo plug.",
    "noise": "Only noise comes from the CompuTrainer on {port}. Push the stereo plug fully in.",
    "lost_bytes": "Too many bytes from the CompuTrainer on {port} are lost. Try another USB socket.",
}

DAMAGE_WARNINGS = {
    Damage.NOISE: "There is noise on the CompuTrainer's cable; bad data is left out. Check the stereo plug.",
    Damage.LOST_BYTES: "Bytes from the CompuTrainer are being lost. Try another USB socket, without a hub.",
}

NOT_CALIBRATED = (
    "The CompuTrainer is not calibrated, so its power may be wrong. Warm up, then do the roll-down."
)
OWN_DRAG = (
    "This older CompuTrainer cannot take your air drag, so it will not feel like the road. "
    "Your speed and distance come from your power."
)
# Access denied, which for a port means that it is in use; file not found; path not found.
_WINDOWS_REASONS = {"5": "busy", "2": "missing", "3": "missing"}


def fault(reason: str, port: str = "") -> DeviceError:
    return DeviceError(reason, MESSAGES[reason].format(port=port))


def why_not_opened(error: Exception, platform: str = sys.platform) -> str:
    """The reason behind pyserial's error."""
    if platform == "win32":
        # There it keeps only the text of the system's error, which ends in its number.
        number = re.search(r"(\d+)\)\s*$", str(error))
        return _WINDOWS_REASONS.get(number[1] if number else "", "failing")
    code = getattr(error, "errno", None)
    if code in (errno.EBUSY, errno.EAGAIN):
        return "busy"
    if code in (errno.EACCES, errno.EPERM):
        return "forbidden"
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO, errno.EIO):
        return "missing"
    return "failing" if code in (errno.EPROTO, errno.EPIPE, errno.ETIMEDOUT) else "not_a_port"
