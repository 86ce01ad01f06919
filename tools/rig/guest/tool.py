# SPDX-License-Identifier: GPL-2.0
"""acectl, as a user runs it."""

import json
import os
import subprocess
from typing import Any

from . import system

MODPROBE_FILE = "/etc/modprobe.d/ace_uart.conf"
CONF_FILE = "/etc/ace_uart.conf"


def acectl(arguments: str, status: int = 0) -> str:
    """All that it prints."""
    output = system.shell(f"acectl {arguments}; echo $?")
    text, _, code = output.rstrip().rpartition("\n")
    assert int(code) == status, output
    return text


def report(arguments: str, status: int = 0) -> Any:
    """What it prints under --json."""
    done = subprocess.run(["acectl", *arguments.split(), "--json"], capture_output=True, text=True)
    assert done.returncode == status, done
    return json.loads(done.stdout)


def advice(text: str) -> list[str]:
    """The commands that it prints, as a user would paste them."""
    return [line.strip() for line in text.splitlines()
            if line.startswith("    ") and "refused" not in line]


def follow(command: str) -> str:
    """Run advice, and say yes if asked. busybox's shell prefers its own setserial and stty."""
    for name in ("setserial", "stty", "modprobe"):
        command = command.replace(f"{name} ", f"/usr/bin/{name} ")
    return system.shell(f"echo y | ({command})")


def install() -> None:
    """Let modprobe find the module. Its configuration is removed after each test."""
    modules = f"/lib/modules/{os.uname().release}"
    os.makedirs(os.path.dirname(MODPROBE_FILE), exist_ok=True)
    if not os.path.exists(f"{modules}/modules.dep.bin"):
        system.shell(f"mkdir -p {modules}; cp /lib/modules/ace_uart.ko {modules};"
                     " ln -sf /usr/bin/kmod /tmp/depmod; /tmp/depmod")


def modprobe(configuration: str | None = None) -> None:
    """Load the module with Debian's modprobe, and this text as its only file if any is given."""
    if configuration is not None:
        install()
        system.create(MODPROBE_FILE, f"{configuration}\n")
    system.shell("/usr/bin/modprobe ace_uart")


def apply(text: str, status: int = 0) -> str:
    """Make this the configuration file, and apply it."""
    install()
    system.create(CONF_FILE, text)
    return acectl("apply", status)
