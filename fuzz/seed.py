"""Fills corpus/ with first inputs for each target, from the tests' fixtures, the cookbook and seeds/."""

import base64
import json
import re
from collections.abc import Iterable, Iterator
from itertools import cycle, islice
from pathlib import Path

FUZZ: Path = Path(__file__).resolve().parent
FIXTURES: Path = FUZZ.parent / "tests/fixtures"


def unsealed(text: str) -> bytes:
    return base64.urlsafe_b64decode(text + "==")[:-4]


def questions() -> Iterator[bytes]:
    for path in FIXTURES.glob("*/questions.ndjson"):
        for line in path.read_text().splitlines():
            body = json.loads(line)["labels"]
            header = body.pop("header", "")
            labels = re.findall(r'"([\w-]{14,})"', json.dumps(body))
            yield b"<-->".join(map(unsealed, [header, *islice(cycle(labels), 6)]))


def write(target: str, inputs: Iterable[bytes]) -> None:
    folder = FUZZ / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    for number, content in enumerate(inputs):
        (folder / f"seed-{number}").write_bytes(content)


write("labels", questions())
write("bundle", (path.read_bytes()[:-4] for path in FIXTURES.glob("*/*.lacuna")))
write("formula", re.findall(rb"```text\n(.*?)```", (FUZZ.parent / "docs/cookbook.md").read_bytes(), re.DOTALL))
write("import", (bytes([choice]) + path.read_bytes() for path in (FUZZ / "seeds").iterdir() for choice in range(16)))
