"""The health checks and the metrics of a processor or a gateway."""
import urllib.error
import urllib.request

from .servers import free_port
from .waiting import wait_for


class Monitor:
    def __init__(self, address=None):
        self.address = address or f"127.0.0.1:{free_port()}"
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(self, path, method="GET"):
        """The status and the text; None and "" if nothing listens."""
        try:
            with self.opener.open(urllib.request.Request(f"http://{self.address}{path}", method=method)) as answer:
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.read().decode()
        except urllib.error.URLError:
            return None, ""

    def await_answer(self, path, status, text=""):
        wait_for(lambda: (answer := self.get(path))[0] == status and text in answer[1], f"{path} to say {text!r}")

    def samples(self):
        lines = (line.rpartition(" ") for line in self.get("/metrics")[1].splitlines() if not line.startswith("#"))
        return {series.removeprefix("cirbus_"): float(value) for series, _, value in lines}

    def await_sample(self, series, holds):
        wait_for(lambda: holds(self.samples()[series]), f"{series} to change")
