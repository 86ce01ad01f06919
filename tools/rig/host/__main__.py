# SPDX-License-Identifier: GPL-2.0
"""The rig's command line."""

import argparse
import sys

from guest.profiles import MAIN_PROFILES, PC_PROFILES, PROFILES
from guest.registry import TARGETS, Machine, on_profile

from . import benchmark, coverage, kernel, machine, mutants, qemu, soak, suite
from .cache import StepFailed

DEMO = Machine("demo", boards=("board tl16c554a io=0x100 irq=5 clock=16000000",
                               "wire 0x100 0x108", "wire 0x110 0x118"))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rig", description="An emulated ISA machine.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", help="send files between the four ports of a TL16C554A")
    commands.add_parser("shell", help="give a prompt in the demo's machine")
    commands.add_parser("bench", help="measure ace_uart and 8250, and update the manual"
                        ).add_argument("--on", choices=PC_PROFILES, metavar="PROFILE",
                                       help="measure on this profile, and only print")
    commands.add_parser("mutants", help="break the driver, and see the tests fail"
                        ).add_argument("names", nargs="*")
    commands.add_parser("coverage", help="measure which lines of the driver the tests run")
    commands.add_parser("soak", help="run the stress test for half an hour or more")
    commands.add_parser("profiles", help="name the main kinds of machine that --on takes")
    commands.add_parser("qemu", help="build the emulator and print its path")
    run = commands.add_parser("run", help="run a shell command in a machine with an empty bus")
    run.add_argument("text")
    run.add_argument("--kernel", default="6.12",
                     choices=[name for name in kernel.NAMES if name != kernel.ARM])
    run.add_argument("--on", choices=PROFILES, metavar="PROFILE")
    test = commands.add_parser("test", help="run the checks and tests")
    test.add_argument("-v", "--verbose", action="store_true", help="show what passing tests print")
    test.add_argument("--slow", action="store_true", help="run those that a plain run leaves out")
    for command in (test, commands.add_parser("list", help="name the checks and tests")):
        command.add_argument("patterns", nargs="*", metavar="NAME",
                             help="a part of a name, or a shell pattern")
        command.add_argument("--on", choices=TARGETS, metavar="KERNEL|PROFILE",
                             help="the guest tests alone, moved to this kernel or profile")
    return parser


def main() -> int:
    arguments = _parser().parse_args()
    match arguments.command:
        case "demo":
            return machine.attend(DEMO, "demo")
        case "shell":
            return machine.attend(DEMO._replace(clock="interactive"), "prompt", interactive=True)
        case "run":
            empty = Machine("run", arguments.kernel, "8250.nr_uarts=8")
            return machine.attend(on_profile(empty, arguments.on) if arguments.on else empty,
                                  arguments.text)
        case "test":
            patterns = [*arguments.patterns, *suite.SLOW * arguments.slow]
            return suite.run(patterns, arguments.verbose, arguments.on)
        case "bench":
            return benchmark.run(arguments.on)
        case "mutants":
            return mutants.run(arguments.names)
        case "coverage":
            return coverage.run()
        case "soak":
            return soak.run()
        case "list":
            print("\n".join(suite.names(arguments.patterns, arguments.on)))
        case "profiles":
            print("\n".join(MAIN_PROFILES))
        case "qemu":
            print(qemu.program())
    return 0


try:
    sys.exit(main())
except StepFailed as error:
    sys.exit(f"rig: {error}")
except KeyboardInterrupt:
    sys.exit(130)
