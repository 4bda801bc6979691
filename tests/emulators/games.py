"""Sauce for Zwift on a loopback port, and TrainingPeaks Virtual writing its file."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer


class Game:
    """A rider at 280 W and 11 m/s, who was already 1 km into the world. Use it in a `with` block."""

    def __init__(self):
        self.power_w, self.speed_m_s, self.from_m = 280, 11.0, 1000.0
        self._began_s = time.monotonic()

    @property
    def distance_m(self):
        return round(self.from_m + self.speed_m_s * (time.monotonic() - self._began_s))

    def __enter__(self):
        self.launch()
        return self

    def __exit__(self, *error):
        self.quit()


class EmulatedSauce(Game):
    """`versions` are those of its API. A `reply` of status and body replaces its own."""

    def __init__(self, versions=("v1", "v2")):
        super().__init__()
        self.versions = versions
        self.age_ms = 0
        self.reply = None
        self.asked: list[str] = []
        self.port = 0

    @property
    def address(self):
        return f"127.0.0.1:{self.port}"

    def launch(self):
        game = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                game.asked.append(self.path)
                status, body = game.reply or game.answer(self.path)
                self.send_response(status)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        self._server = HTTPServer(("127.0.0.1", self.port), Handler)
        self.port = self._server.server_port
        self._thread = threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True)
        self._thread.start()

    def quit(self):
        self._server.shutdown()
        self._server.server_close()
        self._thread.join()

    def answer(self, path):
        if path.partition("?")[0] not in [f"/api/athlete/{version}/self" for version in self.versions]:
            return 404, b"<html>Not found</html>"
        state = {"power": self.power_w, "speed": 3.6 * self.speed_m_s, "distance": self.distance_m}
        state |= {"cadence": 90, "heartrate": 160, "athleteId": 8675309, "latlng": [-11.64, 166.95]}
        athlete = {"fullname": "Renée Dubois", "weight": 61.5}
        record = {"athleteId": 8675309, "athlete": athlete, "age": self.age_ms, "state": state}
        return 200, json.dumps(record).encode()


class EmulatedTpv(Game):
    """It writes the file in two halves, so that a reader often finds only the first."""

    def __init__(self, path):
        super().__init__()
        self.path = path
        self.name = "Renée Dubois"

    def record(self):
        rider = {"name": self.name, "team": "Vélo Club", "power": self.power_w, "cadence": 90, "heartrate": 0}
        rider |= {"speed": round(1000 * self.speed_m_s), "distance": self.distance_m}
        return json.dumps([rider], ensure_ascii=False).encode("utf-8-sig")

    def launch(self):
        self._quitting = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._write()
        self._thread.start()

    def quit(self):
        self._quitting.set()
        self._thread.join()

    def _run(self):
        while not self._quitting.wait(0.07):
            self._write()

    def _write(self):
        data = self.record()
        with self.path.open("wb", buffering=0) as file:
            file.write(data[:40])
            time.sleep(0.03)
            file.write(data[40:])
