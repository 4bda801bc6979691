from collections import defaultdict

import fitdecode
from garmin_fit_sdk import Decoder, Stream


def decoded(path):
    """Each kind of message's values, read strictly by fitdecode."""
    messages = defaultdict(list)
    strict = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.RAISE}
    with fitdecode.FitReader(path, **strict) as reader:
        for frame in reader:
            if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                messages[frame.name].append({field.name: field.value for field in frame.fields})
    return messages


def by_garmin(path):
    """The same, by Garmin's own SDK, which shares not even a profile with the writer."""
    messages, errors = Decoder(Stream.from_byte_array(bytearray(path.read_bytes()))).read()
    assert not errors
    return {name.removesuffix("_mesgs"): rows for name, rows in messages.items()}
