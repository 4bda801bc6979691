"""A stand-in for Open-Meteo's forecast, which follows its documented replies."""

import json
import threading
from datetime import UTC, date, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

UNITS = {
    "wind_speed_10m": "m/s",
    "wind_direction_10m": "°",
    "temperature_2m": "°C",
    "relative_humidity_2m": "%",
    "surface_pressure": "hPa",
}
CALM = dict(zip(UNITS, (0.0, 360, 20.0, 0, 1013.25), strict=True))


class OpenMeteo(HTTPServer):
    """`weather(latitude, longitude, time)` gives what differs from CALM. `reply` overrides all that."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v1/forecast"
        self.weather, self.reply, self.today, self.requests = lambda *_: {}, None, date.today(), []
        self._thread = threading.Thread(target=self.serve_forever, args=[0.01])
        self._thread.start()

    def __exit__(self, *_):
        self.shutdown()
        self._thread.join()
        self.server_close()

    def answer(self, query):
        first, last = (date.fromisoformat(query[key]) for key in ("start_date", "end_date"))
        if (self.today - first).days > 92 or (last - self.today).days > 15:
            return 400, {"error": True, "reason": "Parameter 'start_date' is out of allowed range"}
        zero_s = int(datetime(first.year, first.month, first.day, tzinfo=UTC).timestamp())
        times = [
            datetime.fromtimestamp(zero_s + 3600 * h, UTC) for h in range(24 * ((last - first).days + 1))
        ]
        coordinates = (map(float, query[key].split(",")) for key in ("latitude", "longitude"))
        places = [self._place(query, *place, times) for place in zip(*coordinates, strict=True)]
        return 200, places if len(places) > 1 else places[0]

    def _place(self, query, latitude, longitude, times):
        hours = [CALM | self.weather(latitude, longitude, time) for time in times]
        hourly, units = (
            {name: [hour[name] for hour in hours] for name in query["hourly"].split(",")},
            dict(UNITS),
        )
        if query.get("wind_speed_unit") != "ms":
            units["wind_speed_10m"] = "km/h"
            hourly["wind_speed_10m"] = [3.6 * speed for speed in hourly["wind_speed_10m"]]
        unix = query.get("timeformat") == "unixtime"
        hourly["time"] = [int(time.timestamp()) if unix else f"{time:%Y-%m-%dT%H:%M}" for time in times]
        cell = {"latitude": round(latitude, 1), "longitude": round(longitude, 1), "elevation": 0.0}
        return cell | {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.requests.append(query)
        status, body = self.server.reply or self.server.answer(query)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass
