#!/usr/bin/env python3
"""How much of each kind of interference a link stands: the last step at which it gives 95 % of its signalling blocks.

The signals come from `synth`: 2 s at 48 kS/s, with the carrier 3 kHz from the centre and an Eb/N0 of 15 dB.
"""

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

TEXT = "Meet at the north gate, and bring the spare battery and the long ladder. " * 2
MESSAGES = f"message = [{{ at = 0.1, from = 1, to = 5001, text = '{TEXT}', repeat = {{ count = 3, every = 0.3 }} }}]"
# Each link's scenario and frequency.
LINKS = {
    "Downlink": (MESSAGES, 438_025_000),
    "Uplink": (MESSAGES, 438_025_000),
    "Direct mode": (f"system = 'dmo'\n{MESSAGES}", 433_450_000),
    "TETRAPOL": ("system = 'tetrapol'", 390_900_000),
}
# Keys of `[radio]`, and the steps that take the place of X in them.
TROUBLES: list[tuple[str, list[float]]] = [
    ("impulses = { per_second = X, level = 40 }", [200, 500, 1000, 2000, 4000]),
    ("impulses = { per_second = X, level = 40 }\nfilter = '40k'", [100, 200, 400, 800]),
    ("impulses = { per_second = X, level = 40 }\nfilter = '20k'", [25, 50, 100, 200, 400]),
    ("impulses = { per_second = 50, level = 40, length_us = X }", [100, 200, 400, 800]),
    ("tones = [{ offset = 1300, level = X }]", [20, 30, 40, 50, 60]),
    ("tones = [{ offset = 1300, level = X, wander = 1000, period = 2 }]", [20, 30, 40, 50]),
    ("tones = [{ offset = 1300, level = 6, wander = X, period = 0.5 }]", [1000, 2000, 3000, 4000]),
    ("imbalance = { image = X, phase = 130 }", [-8, -5, -3]),
    ("overload = X", [10, 40]),
]


def good_blocks(tetrascope: Path, folder: Path, link: str, keys: str) -> Counter[str]:
    events, hz = LINKS[link]
    scenario, iq = folder / "scenario.toml", folder / "air.sigmf-meta"
    radio = f"rate = '48k'\ncenter = {hz - 3000}\nebn0 = 15\nsample_format = 'cf32'\n{keys}"
    scenario.write_text(f"duration = 2\n{events}\n[radio]\n{radio}")
    outputs: list[str | Path] = [folder / "downlink.bits", "--uplink", iq] if link == "Uplink" else [iq]
    inputs: list[str | Path] = ["--uplink", iq, "--cell", "1-1-1"] if link == "Uplink" else [iq]
    subprocess.run([tetrascope, "synth", scenario, "-o", *outputs], check=True)
    run = subprocess.run([tetrascope, "decode", "--json", "--blocks", *inputs], capture_output=True, check=False)
    records = map(json.loads, run.stdout.splitlines())
    return Counter(it["bits"] for it in records if it["type"] == "block" and it["crc_ok"])


def limit(tetrascope: Path, folder: Path, link: str, sent: Counter[str], keys: str, steps: list[float]) -> str:
    held = "none"
    for step in steps:
        if (good_blocks(tetrascope, folder, link, keys.replace("X", str(step))) & sent).total() < 0.95 * sent.total():
            return held
        held = str(step)
    return f"{held} (the last step)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tetrascope", type=Path)
    tetrascope = parser.parse_args().tetrascope
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sent = {link: good_blocks(tetrascope, folder, link, "") for link in LINKS}
        print("; ".join(f"{link}: {blocks.total()} blocks" for link, blocks in sent.items()))
        for keys, steps in TROUBLES:
            limits = (f"{link} {limit(tetrascope, folder, link, sent[link], keys, steps)}" for link in LINKS)
            print(f"{' '.join(keys.split())}: {'; '.join(limits)}", flush=True)


if __name__ == "__main__":
    main()
