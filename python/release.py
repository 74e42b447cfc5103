#!/usr/bin/env python3
"""Builds a wheel and a plain archive for each platform, and their checksums. Needs Go and hatchling."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from build_hook import PLATFORM_TAGS

ROOT = Path(__file__).resolve().parent.parent


def build_wheel(platform: str, out: Path, go_flags: str) -> Path:
    system, processor = platform.split("/")
    environment = os.environ | {"GOOS": system, "GOARCH": processor, "GOFLAGS": go_flags}
    with tempfile.TemporaryDirectory() as staging:
        command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", staging]
        subprocess.run(command, cwd=ROOT, env=environment, check=True, stdout=sys.stderr)
        (wheel,) = Path(staging).glob("*.whl")
        return Path(shutil.move(wheel, out / wheel.name))


def build_archive(platform: str, wheel: Path) -> Path:
    """Repacks the wheel's binary and licences, so that both hold the same bytes."""
    version = wheel.name.split("-")[1]
    name = f"gohsi-{version}-{platform.replace('/', '-')}"
    with tempfile.TemporaryDirectory() as staging, zipfile.ZipFile(wheel) as packed:
        folder = Path(staging, name)
        folder.mkdir()
        for member in packed.namelist():
            target = folder / Path(member).name
            is_binary = ".data/scripts/" in member
            if is_binary or target.name in ("LICENSE", "NOTICES.txt"):
                target.write_bytes(packed.read(member))
                target.chmod(0o755 if is_binary else 0o644)
        kind = "zip" if platform.startswith("windows") else "gztar"
        return Path(shutil.make_archive(str(wheel.parent / name), kind, staging, name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder to fill (default: dist)")
    parser.add_argument("--platform", action="append", choices=list(PLATFORM_TAGS), help="default: all of them")
    parser.add_argument("--go-flags", default="-trimpath", help="GOFLAGS for the builds (default: -trimpath)")
    options = parser.parse_args()
    out = options.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    files = []
    for platform in options.platform or PLATFORM_TAGS:
        wheel = build_wheel(platform, out, options.go_flags)
        files += [wheel, build_archive(platform, wheel)]
    sums = "".join(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in sorted(files))
    (out / "SHA256SUMS").write_text(sums, encoding="utf-8")
    print(sums, end="")


if __name__ == "__main__":
    main()
