"""Debian's packages. Programs are installed, but Odoo is only downloaded and unpacked.

For Odoo, apt works on package lists of its own, so this needs no root and changes nothing on
the machine, while the machine's mirror, proxy and signature checks still apply.
"""

import getpass
import os
import shutil
import subprocess
from pathlib import Path

from devtools import state
from devtools.processes import Command

KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
ODOO_HOME = Path("usr/lib/python3/dist-packages")
# Odoo's package links to fonts and scripts in the others. Its icons are Font Awesome 4, which
# unstable no longer has.
PACKAGES = {
    "sid": [
        "odoo-19",
        "fonts-montserrat",
        "fonts-roboto-unhinted",
        "libjs-jquery",
        "libjs-jquery-form",
        "libjs-underscore",
    ],
    "bookworm": ["fonts-font-awesome"],
}
# Debian leaves out this video-call library, and Odoo's asset bundles fail without a file there.
_OMITTED = "odoo/addons/mail/static/lib/selfie_segmentation/selfie_segmentation.js"


def mirror() -> str | None:
    """The Debian mirror that this machine's apt uses, if it uses one."""
    if not (shutil.which("apt-get") and KEYRING.exists()):
        return None
    listing = subprocess.run(
        ["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI) $(COMPONENT)"],
        capture_output=True,
        text=True,
        check=False,
    )
    return pick_mirror(listing.stdout)


def pick_mirror(listing: str) -> str | None:
    """Tell Debian's own archive from security updates and other vendors' repositories."""
    for line in listing.splitlines():
        address, _, component = line.partition(" ")
        name = address.rstrip("/").rpartition("/")[2]
        if component == "main" and name.startswith("debian") and "security" not in name:
            return address
    return None


def can_install() -> bool:
    return os.geteuid() == 0 and mirror() is not None


def install(package: str, log: Path) -> None:
    """Install a package on the machine. Suites run side by side, and apt refuses a second run."""
    with state.exclusively("system packages"):
        for action in (["update"], ["install", "--yes", "--no-install-recommends", package]):
            Command(["apt-get", *action], log, {"DEBIAN_FRONTEND": "noninteractive"}).check(
                f"Could not install {package}", "Install it yourself."
            )


def unpack_odoo(address: str, workshop: Path, log: Path) -> Path:
    """Return a file tree, made in `workshop`, with Odoo at `ODOO_HOME`."""
    tree = workshop / "tree"
    for suite, packages in PACKAGES.items():
        for archive in _download(address, suite, packages, workshop / suite, log):
            Command(["dpkg-deb", "--extract", archive, tree], log).check(
                f"Could not unpack {archive.name}", "Check the free disk space."
            )
    omitted = tree / ODOO_HOME / _OMITTED
    omitted.parent.mkdir(parents=True, exist_ok=True)
    omitted.touch()
    return tree


def _download(address: str, suite: str, packages: list[str], into: Path, log: Path) -> list[Path]:
    for name in ("lists/partial", "cache/archives/partial", "no-sources"):
        (into / name).mkdir(parents=True)
    (into / "sources.list").write_text(f"deb [signed-by={KEYRING}] {address} {suite} main\n")
    # The machine's hooks would refresh or empty the machine's own caches.
    hooks = ("Pre-Invoke", "Post-Invoke", "Post-Invoke-Success")
    (into / "apt.conf").write_text("".join(f"#clear APT::Update::{hook};\n" for hook in hooks))
    settings = {
        "Dir::Etc::SourceList": into / "sources.list",
        "Dir::Etc::SourceParts": into / "no-sources",
        "Dir::State::Lists": into / "lists",
        "Dir::State::Status": "/dev/null",
        "Dir::Cache": into / "cache",
        "APT::Default-Release": "",
        "APT::Sandbox::User": getpass.getuser(),
        "APT::Update::Error-Mode": "any",
        "Acquire::Languages": "none",
    }
    apt = ["apt-get", "--quiet", "--config-file", "apt.conf"]
    apt += [f"--option={name}={value}" for name, value in settings.items()]
    for action in (["update"], ["download", *packages]):
        Command([*apt, *action], log, cwd=into).check(f"apt could not fetch from Debian {suite}")
    return sorted(into.glob("*.deb"))
