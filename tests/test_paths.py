"""Every system can check the repository out."""

import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# Windows keeps these names for devices, in any case and with any extension.
DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
FORBIDDEN = re.compile(r'[<>:"\\|?*\x00-\x1f]|[. ]$')


def windows_refuses(path):
    return any(DEVICE.fullmatch(part) or FORBIDDEN.search(part) for part in path.split("/"))


def test_the_rule_tells_devices_from_names_like_them():
    assert all(map(windows_refuses, ["io/con/mod.rs", "docs/CON.md", "aux.tar.gz", "a:b", "a./b"]))
    assert not any(map(windows_refuses, ["io/con_format/mod.rs", "water.con", "config.py"]))


def test_windows_can_check_out_every_tracked_path(tool):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no Git checkout")
    listing = subprocess.check_output([tool("git"), "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    paths = listing.split("\0")[:-1]
    assert "README.md" in paths
    assert [path for path in paths if windows_refuses(path)] == []
    assert len({path.lower() for path in paths}) == len(paths), "two paths differ only in case"
