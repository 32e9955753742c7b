"""A worker script that reports what it is told to, and then hangs, dies or fails. It solves nothing."""

import ctypes
import json
import os
import signal


def serve(parent):
    reports, mishap = json.loads(os.environ["MISHAPS"])
    while True:
        parent.receive()
        for report in reports:
            parent.send(report)
        if mishap == "hang":
            ctypes.PyDLL(None).sleep(600)
        if mishap == "die":
            os.write(2, b"last words\n")
            os.kill(os.getpid(), signal.SIGKILL)
        parent.send({"error": "this cannot be done"})
