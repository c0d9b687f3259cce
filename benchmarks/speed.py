#!/usr/bin/env python3
"""Measures CPU time and memory, beside osmo-tetra and its GNU Radio demodulator in the same run."""

import json
import os
import subprocess
from pathlib import Path

import band
import numpy as np
from harness import PEER_RATE, Bench, parser, quote, start

BUSY_SECONDS = 120
LONGER = 10
# Carriers, samples per second and multiframes.
BANDS = [(8, 2_400_000, 4), (80, 2_400_000, 4), (200, 10_000_000, 2)]


def against_peers(bench: Bench, runs: int) -> None:
    bits = bench.bits("busy")
    iq = bench.signal([str(bits)], "--rate 72000 --ebn0 15")
    # The demodulator takes 36 kS/s only. It gets the same signal at that rate, and is not charged for resampling.
    peer_iq = iq.with_stem(f"{iq.stem}-{PEER_RATE}")
    if not peer_iq.exists():
        spectrum = np.fft.fft(np.fromfile(iq, np.complex64, BUSY_SECONDS * 2 * PEER_RATE))
        edge = len(spectrum) // 4
        np.fft.ifft(np.concatenate([spectrum[:edge], spectrum[-edge:]]) / 2).astype(np.complex64).tofile(peer_iq)
    peer_bits = bench.work / "demodulated.bits"
    peer_chain = f"{bench.peer_demodulate(peer_iq)} > {quote(peer_bits)}; {bench.peer_decode(peer_bits)}"
    print("| `busy` from | tetrascope | Peer | Ratio | Memory |\n|---|---|---|---|---|")
    for name, commands in [
        ("bits", [bench.decode(bits), bench.peer_decode(bits)]),
        ("IQ, 72 kS/s", [bench.decode(iq, "--rate 72k"), peer_chain]),
    ]:
        ours, peer = bench.compare(commands, runs)
        times = " | ".join(f"{1000 * cost.cpu_seconds:.0f} ms" for cost in (ours, peer))
        print(f"| {name} | {times} | {peer.cpu_seconds / ours.cpu_seconds:.1f} | {ours.megabytes:.0f} MB |")


def repeated(path: Path, times: int) -> str:
    return f"for i in $(seq {times}); do cat {quote(path)}; done"


def long_input(bench: Bench) -> None:
    bits = bench.bits("busy")
    iq = bench.signal([str(bits)], "--rate 72000 --ebn0 15")
    print("\n| From a pipe | Signal | Times real time | Memory |\n|---|---|---|---|")
    for name, path, options in [("bits", bits, "--format bits"), ("IQ, 72 kS/s", iq, "--format cf32 --rate 72k")]:
        for times in (1, LONGER, 3 * LONGER):
            cost, seconds = bench.measure(bench.decode("-", options), repeated(path, times)), times * BUSY_SECONDS
            print(f"| {name} | {seconds // 60} min | {seconds / cost.cpu_seconds:.0f} | {cost.megabytes:.0f} MB |")


def whole_band(bench: Bench, runs: int) -> None:
    print("\n| Carriers | Rate | Signal | Decoded | Bad blocks | Times real time, one core | Gain from two | Memory |")
    print("|---|---|---|---|---|---|---|---|")
    cores = [str(core) for core in sorted(os.sched_getaffinity(0))]
    long = bench.work / "long.cs16"
    for carriers, rate, multiframes in BANDS:
        short = band.recording(bench, carriers, rate, multiframes)
        subprocess.run(f"{repeated(short, LONGER)} > {quote(long)}", shell=True, check=True)
        # Writing it to the disk would take a share of the second core.
        os.sync()
        for path, times in [(short, 1), (long, LONGER)]:
            command = bench.decode(path, f"--rate {rate}")
            one, two = bench.compare([f"taskset -c {','.join(cores[:used])} {command}" for used in (1, 2)], runs)
            summary = json.loads(
                subprocess.run(command, shell=True, check=True, capture_output=True).stdout.splitlines()[-1]
            )
            decoded = sum(carrier["blocks_ok"] > 0 for carrier in summary["carriers"])
            bad = summary["blocks_bad"] / (summary["blocks_ok"] + summary["blocks_bad"])
            seconds = times * multiframes * band.MULTIFRAME_SECONDS
            print(
                f"| {carriers} | {rate / 1e6:g} MS/s | {seconds:.0f} s | {decoded} | {100 * bad:.1f} % "
                f"| {seconds / one.cpu_seconds:.1f} | {one.wall_seconds / two.wall_seconds:.2f} "
                f"| {max(one.megabytes, two.megabytes):.0f} MB |"
            )
        long.unlink()


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--runs", type=int, default=3, help="the median of so many counts")
    arguments.add_argument("--only", choices=["peers", "long", "band"])
    args = arguments.parse_args()
    # Kept signals are named after their sources' paths.
    args.shared = args.shared.resolve()
    bench = start(args)
    if args.only in (None, "peers"):
        against_peers(bench, args.runs)
    if args.only in (None, "long"):
        long_input(bench)
    if args.only in (None, "band"):
        whole_band(bench, args.runs)


if __name__ == "__main__":
    main()
