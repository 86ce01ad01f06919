# SPDX-License-Identifier: GPL-2.0
"""The rig's command line."""

import argparse
import sys

from guest.profiles import MAIN_PROFILES, PC_PROFILES
from guest.registry import TARGETS

from . import benchmark, bochs, coverage, mutants, packages, qemu, soak, suite, user_machine
from .cache import StepFailed
from .selection import Request


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rig", description="Run ace_uart on an emulated machine with ISA serial boards.",
        epilog="A command installs the Debian packages that it needs, and names them first."
               " It never removes one.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands.add_parser("demo", help="send files between the four ports of a TL16C554A")
    user_machine.add_options(commands.add_parser(
        "shell", help="give a prompt in a machine, by default the demo's"))
    run = commands.add_parser("run", help="run commands in a machine, by default with no board")
    run.add_argument("text", metavar="COMMANDS", help="for the guest's shell, as one argument")
    user_machine.add_options(run)
    test = commands.add_parser("test", help="run the checks and tests")
    test.add_argument("-v", "--verbose", action="store_true", help="show what passing tests print")
    for command in (test, commands.add_parser("list", help="name the checks and tests")):
        command.add_argument("patterns", nargs="*", metavar="NAME",
                             help="a part of a name, or a shell pattern")
        command.add_argument("--on", choices=TARGETS, metavar="KERNEL|PROFILE",
                             help="only the guest tests, on this kernel or kind of machine")
        command.add_argument("--sample", action="store_true",
                             help="with --on, only that machine's sample, as is usual on a profile")
        for tier in ("slow", "long"):
            command.add_argument(f"--{tier}", action="store_const", dest="tier", const=tier,
                                 help=f"only the tests that are marked as {tier}")
    commands.add_parser("bench", help="measure ace_uart and 8250, and update the manual"
                        ).add_argument("--on", choices=PC_PROFILES, metavar="PROFILE",
                                       help="measure on this profile, and only print")
    commands.add_parser("mutants", help="put bugs in a copy of the driver, and see the tests fail"
                        ).add_argument("names", nargs="*")
    commands.add_parser("coverage", help="measure which lines of the driver the tests run")
    commands.add_parser("soak", help="run the stress test for half an hour or more")
    commands.add_parser("bochs", help="test the driver in Bochs, on a UART that is not the rig's")
    commands.add_parser("profiles", help="name the main kinds of machine that --on takes")
    commands.add_parser("qemu", help="build the emulator and print its path")
    return parser


def _request(arguments: argparse.Namespace) -> Request:
    if arguments.sample and not arguments.on:
        raise StepFailed("--sample needs --on, to say which machine's")
    return Request(arguments.patterns, arguments.on, arguments.tier, arguments.sample)


def main() -> int:
    arguments = _parser().parse_args()
    match arguments.command:
        case "demo":
            return user_machine.demo()
        case "shell":
            return user_machine.shell(arguments)
        case "run":
            return user_machine.run(arguments)
        case "test":
            return suite.run(_request(arguments), arguments.verbose)
        case "bench":
            return benchmark.run(arguments.on)
        case "mutants":
            return mutants.run(arguments.names)
        case "coverage":
            return coverage.run()
        case "soak":
            return soak.run()
        case "bochs":
            return bochs.run()
        case "list":
            selection = suite.choose(_request(arguments))
            print("\n".join(selection.names), flush=True)
            print(selection.report(), file=sys.stderr)
        case "profiles":
            print("\n".join(MAIN_PROFILES))
        case "qemu":
            packages.install(packages.EMULATOR)
            print(qemu.program())
    return 0


try:
    sys.exit(main())
except StepFailed as error:
    sys.exit(f"rig: {error}")
except KeyboardInterrupt:
    sys.exit(130)
