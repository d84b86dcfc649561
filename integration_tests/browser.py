"""Opening a page in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile

import pytest

_PATH = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), "")
needed = pytest.mark.skipif(not _PATH, reason="There is no Chromium on PATH.")

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",  # it is offline
    "--window-size=1200,900",
]


def dom(url, *flags):
    """The page's HTML, after its scripts have run."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [_PATH, *_FLAGS, *flags, f"--user-data-dir={profile}"]
        command += ["--no-sandbox"] * (os.name == "posix" and os.geteuid() == 0)
        command += ["--dump-dom", url]
        return subprocess.run(
            command, check=True, capture_output=True, text=True, timeout=300
        ).stdout


def output_of(url, *flags):
    """The JSON that the page's script puts in its <output>."""
    return json.loads(html.unescape(re.search("<output>(.*)</output>", dom(url, *flags))[1]))
