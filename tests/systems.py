"""What differs between systems: links, caps on memory, and the separator in paths."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("stored")


def _can_link():
    with tempfile.TemporaryDirectory() as folder:
        try:
            Path(folder, "link").symlink_to("nowhere")
        except OSError:  # Windows lets few users make them
            return False
    return True


CAN_LINK = _can_link()
needs_links = pytest.mark.skipif(not CAN_LINK, reason="this user cannot make links")
needs_a_memory_cap = pytest.mark.skipif(sys.platform == "darwin", reason="macOS ignores the cap")
LATEST = ["latest", "latest.txt"] if CAN_LINK else ["latest.txt"]


def native(text):
    """Text whose every `/` is in a path, as this system shows it."""
    return text.replace("/", os.sep)


def latest_of(daily):
    """The newest night's name, on which the link, if there can be one, must agree."""
    name = (daily / "latest.txt").read_text("utf-8").strip()
    assert not CAN_LINK or (daily / "latest").readlink() == Path(name)
    return name


def link_or_copy(folder, name):
    if CAN_LINK:
        Path(name).symlink_to(folder, target_is_directory=True)
    else:
        shutil.copytree(folder, name, copy_function=shutil.copyfile)


def copy_stored(release, folder):
    """What an earlier release wrote. Without links, git checks `latest` out as a plain file."""
    left_out = None if CAN_LINK else shutil.ignore_patterns("latest")
    shutil.copytree(STORED / release, folder, symlinks=True, ignore=left_out, dirs_exist_ok=True)
