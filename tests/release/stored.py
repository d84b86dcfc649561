"""Where the release's files are, and the commands that wrote them."""

import json
from pathlib import Path

RELEASE = Path(__file__).with_name("efa098f")
COMMANDS = json.loads((RELEASE / "commands.json").read_text())


def episodes(path):
    """The whole lines of a file, by agent and seed."""
    lines = Path(path).read_text().split("\n")[:-1]
    found = {(each["agent"], each["seed"]): each for each in map(json.loads, lines)}
    assert len(found) == len(lines)
    return found
