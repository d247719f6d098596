#!/usr/bin/env python3
"""Build the static library for Meson: meson_cargo.py CARGO PROFILE TARGET_DIR OUTPUT."""

import filecmp
import shutil
import subprocess
import sys
from pathlib import Path


def main(cargo: str, profile: str, target_dir: str, output: str) -> int:
    command = [cargo, "rustc", "--locked", "--package", "percolith-ffi"]
    command += ["--manifest-path", str(Path(__file__).resolve().parents[1] / "Cargo.toml")]
    command += ["--crate-type", "staticlib", "--profile", profile, "--target-dir", target_dir]
    if status := subprocess.call(command):
        return status
    built = Path(target_dir, "debug" if profile == "dev" else profile, "libpercolith_ffi.a")
    # An untouched file spares the caller's programs from being linked again.
    if not (Path(output).exists() and filecmp.cmp(built, output)):
        shutil.copy2(built, output)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
