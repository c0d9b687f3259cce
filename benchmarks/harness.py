"""What the benchmarks share: their arguments, the peers' commands, test signals and a stopwatch."""

import argparse
import hashlib
import os
import shlex
import shutil
import socket
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

PEER_RATE = 36_000


@dataclass(frozen=True)
class Cost:
    cpu_seconds: float
    wall_seconds: float
    megabytes: float


@dataclass(frozen=True)
class Bench:
    tetrascope: Path
    osmo_tetra: Path
    demodulator: Path
    gnuradio_python: Path
    shared: Path
    work: Path

    def bits(self, stream: str) -> Path:
        return self.shared / "reference" / f"{stream}.bits"

    def signal(self, carriers: list[str], options: str, suffix: str = "cf32") -> Path:
        """An IQ file from radio.py. It is kept between runs, because it is slow to make."""
        path = self.work / f"{hashlib.sha256(repr((carriers, options)).encode()).hexdigest()[:16]}.{suffix}"
        if not path.exists():
            unfinished = path.with_stem("unfinished")
            radio = self.shared / "tools" / "radio.py"
            subprocess.run([sys.executable, radio, unfinished, *carriers, *options.split()], check=True)
            unfinished.rename(path)
        return path

    def decode(self, source: Path | str, options: str = "") -> str:
        return f"{quote(self.tetrascope)} decode {quote(source)} --json {options}"

    def peer_decode(self, bits: Path | str) -> str:
        # Without a folder for traffic it stops at the first traffic slot.
        return f"{quote(self.osmo_tetra)} -d {quote(self.work / 'traffic')} {quote(bits)} 2>/dev/null"

    def peer_demodulate(self, iq: Path) -> str:
        return f"{quote(self.gnuradio_python)} {quote(self.demodulator)} < {quote(iq)}"

    def measure(self, command: str, feed: str | None = None) -> Cost:
        """Runs a shell command with its output discarded. The cost of `feed`, which writes its input, is left out."""
        report, traffic = self.work / "time.txt", self.work / "traffic"
        shutil.rmtree(traffic, ignore_errors=True)
        traffic.mkdir()
        feeder = subprocess.Popen(feed, shell=True, stdout=subprocess.PIPE) if feed else None
        # GNU time gives the peak memory, which would otherwise start at this interpreter's; its CPU time is too coarse.
        timed = ["/usr/bin/time", "-f", "%e %M", "-o", str(report), "sh", "-c", command]
        process = subprocess.Popen(timed, stdin=feeder.stdout if feeder else None, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {command}")
        if feeder:
            feeder.wait()
        wall_seconds, kilobytes = map(float, report.read_text().split())
        return Cost(usage.ru_utime + usage.ru_stime, wall_seconds, kilobytes * 1024 / 1e6)

    def compare(self, commands: list[str], runs: int) -> list[Cost]:
        """The median cost of each command, less that of the stopwatch and the shell around it.

        They take turns, so that a slow spell hits them alike. The wall time is the least, since the host of a virtual
        machine may take a core away for seconds.
        """
        rounds = [[self.measure(command) for command in commands] for _ in range(runs)]
        overhead = min(self.measure(":").cpu_seconds for _ in range(5))
        return [
            Cost(
                statistics.median(cost.cpu_seconds for cost in costs) - overhead,
                min(cost.wall_seconds for cost in costs),
                max(cost.megabytes for cost in costs),
            )
            for costs in zip(*rounds, strict=True)
        ]


def quote(path: Path | str) -> str:
    return shlex.quote(str(path))


def parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--tetrascope", type=Path, default=Path("target/release/tetrascope"))
    parser.add_argument("--osmo-tetra", type=Path, required=True, help="osmo-tetra's tetra-rx")
    parser.add_argument("--demodulator", type=Path, required=True, help="osmo-tetra's simdemod3.py")
    parser.add_argument("--gnuradio-python", type=Path, default=Path("/usr/bin/python3"))
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds reference/ and tools/")
    parser.add_argument("--work", type=Path, default=Path("target/benchmarks"), help="keeps the test signals")
    return parser


def start(args: argparse.Namespace) -> Bench:
    """Moves into a network namespace with only loopback, since osmo-tetra sends packets and may open a tun device."""
    if [name for _, name in socket.if_nameindex()] != ["lo"] and "IN_OWN_NAMESPACE" not in os.environ:
        inside = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable, *sys.argv]
        os.execvpe("unshare", ["unshare", "--net", "--map-root-user", *inside], {**os.environ, "IN_OWN_NAMESPACE": "1"})
    (args.work / "traffic").mkdir(parents=True, exist_ok=True)
    return Bench(args.tetrascope, args.osmo_tetra, args.demodulator, args.gnuradio_python, args.shared, args.work)
