#!/usr/bin/env python3
"""The CPU time of decrypting a full control channel, beside that of decoding the same channel in clear.

Both come from `synth` as bits. The runs take turns, and each figure is a median.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

RADIOS = range(1001, 1009)
TEXT = 'text = "Unit on its way to the north gate, there in five minutes"'
EVENTS = "".join(
    f"""
[[message]]
at = {0.2 + 0.11 * index:.2f}
from = {radio}
to = {RADIOS[index - 1] if index % 2 else 5001}
direction = "downlink"
{TEXT if index < 4 else "status = 33000"}
repeat = {{ count = 165, every = 0.72 }}
"""
    for index, radio in enumerate(RADIOS)
)
SCENARIO = "registration = [{{ at = 0.1, ssi = 1001, groups = [5001] }}]\ncell = {{ security_class = {} }}\n"


def keys(security_class: int, algorithm: str) -> str:
    def key(kind: str, number: int, more: str) -> str:
        return f'[[key]]\nkind = "{kind}"\nvalue = "{str(number) * 5}"\nalgorithm = "{algorithm}"\n{more}\n'

    if security_class == 2:
        return key("sck", 2468, "version = 1")
    return key("cck", 2468, "version = 1") + "".join(key("dck", radio, f"ssi = {radio}") for radio in RADIOS[::2])


def cpu_seconds(command: list[str | Path]) -> float:
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tetrascope", type=lambda path: Path(path).resolve())
    parser.add_argument("--runs", type=int, default=21)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scenario, file, clear, hidden = (Path(folder, name) for name in ("a.toml", "k.toml", "a.bits", "b.bits"))
        file.touch(0o600)
        for security_class, algorithm in [(2, "TEA1"), (2, "TEA2"), (2, "TEA3"), (3, "TEA2")]:
            scenario.write_text(SCENARIO.format(security_class) + EVENTS)
            file.write_text(keys(security_class, algorithm))
            subprocess.run([args.tetrascope, "synth", scenario, "-o", clear], check=True)
            subprocess.run([args.tetrascope, "synth", scenario, "-o", hidden, "--keys", file], check=True)
            commands: list[list[str | Path]] = [
                [args.tetrascope, "decode", "--json", clear],
                [args.tetrascope, "decode", "--json", hidden, "--keys", file],
            ]
            outputs = [subprocess.run(command, capture_output=True, check=True).stdout for command in commands]
            wanted, found = (json.loads(output.splitlines()[-1]) for output in outputs)
            if "encrypted" in found["expert"] or wanted["pdus"] != found["pdus"]:
                sys.exit(f"not everything is decrypted: {found}")
            rounds = [[cpu_seconds(command) for command in commands] for _ in range(args.runs)]
            plain, decrypted = (statistics.median(times) for times in zip(*rounds, strict=True))
            load = found["figures"]["control_channel_load"]["value"]
            print(
                f"class {security_class}, {algorithm}: {sum(found['pdus'].values())} PDUs, load {load:.0%}; "
                f"clear {1e3 * plain:.1f} ms, decrypted {1e3 * decrypted:.1f} ms, ratio {decrypted / plain:.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
