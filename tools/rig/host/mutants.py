# SPDX-License-Identifier: GPL-2.0
"""Break the driver on purpose, in a copy, and require that the tests notice."""

import re
import subprocess
from typing import NamedTuple

from . import kernel, suite
from .cache import TOP, StepFailed, contents, locked, mirror, sources


class Mutant(NamedTuple):
    file: str
    old: str
    new: str
    tests: str      # the ones that should notice, to save running them all


MUTANTS = {
    "no-quiet-pass": Mutant(
        "irq", "quiet = state == ACE_CLIENT_DONE;", "quiet++;", "output_rises*low:False@6.12"),
    "no-new-edge": Mutant(
        "irq", "\t\tace_irq_renew_edge(group);", "\t\t(void)ace_irq_renew_edge;",
        "run_that_outlasts"),
    "trust-that-thre-fell": Mutant(
        "port_service", "ace_tx_handle_lsr(port, lsr);\n\treturn ACE_CLIENT_BUSY;",
        "ace_tx_handle_lsr(port, lsr);\n\treturn ACE_CLIENT_DONE;", "during_each_access*554a"),
    "no-watchdog": Mutant("irq", "if (!busy)\n", "if (0)\n", "edge_is_lost:plain"),
    "stale-status": Mutant(
        "irq_status", "&& status->pass != pass", "&& status->pass + 1 < pass",
        "output_rises*0x140:False@6.12"),
    "ignore-lsr-bit-7": Mutant(
        "hw_rx", " || channel->fifo_error || channel->rx_errors)", " || channel->rx_errors)",
        "position:tl16c554a:8:3"),
    "burst-on-timeout": Mutant(
        "hw_rx", "if (cause != UART_IIR_RDI)", "if (0)", "short_form@6.12"),
    "believe-a-stuck-iir": Mutant(
        "hw_rx", "may_burst = false;", "may_burst = true;", "tried_again:tl16c554a"),
    "lose-saved-errors": Mutant(
        "hw", "channel->rx_errors |= lsr", "channel->rx_errors = lsr", "until_the_poll"),
    "trust-lagging-iir": Mutant(
        "hw_rx", "if (batch->count && channel->variant->iir_lag)", "if (0)", "lagging_iir"),
    "trust-raised-trigger": Mutant(
        "hw_variant", "trigger > channel->trigger)", "0)", "raised_trigger*554a"),
    "leave-rts-off": Mutant(
        "hw_rx", "== UART_FCR_R_TRIG_11;", "<= UART_FCR_R_TRIG_11;", "auto_rts_does_not_wait"),
    "overrun-mark-first": Mutant(
        "hw", "ace_fifo_depth(channel) - channel->read_since_lsr", "0", "overrun_is_marked*:8@"),
    "overrun-becomes-nul": Mutant(
        "port_rx", "ace_compat_ignores_flags(ace_tty_port(port))", "0", "overrun_invents"),
    "keep-bytes-of-a-dead-chip": Mutant(
        "hw_rx", "if (channel->dead)", "if (0)", "death_in_mid_burst"),
    "full-tty-loses-silently": Mutant(
        "port_rx", "port->uart.icount.buf_overrun += lost;", "", "reader_never_comes"),
    "quiet-despite-modem": Mutant(
        "port_service", "!(channel->ier & UART_IER_MSI) && ", "", "second_cause"),
    "quiet-despite-thre": Mutant(
        "port_service", "!(may_show_thre && channel->thre_irq_expected)",
        "(may_show_thre || 1)",
        "second_cause"),
    "release-rts-at-thre": Mutant(
        "port_tx", "(channel) & UART_LSR_TEMT)\n", "(channel) & UART_LSR_THRE)\n",
        "turnaround:tl16c554a:high:8N1"),
    "hear-the-late-echo": Mutant(
        "port_rs485", "if (port->rx.discard_echo)", "if (0)", "rs485.*echo*tg16c550m"),
    "reset-fifo-with-trigger": Mutant(
        "hw_variant", "? UART_FCR_ENABLE_FIFO |", "? UART_FCR_ENABLE_FIFO | UART_FCR_CLEAR_RCVR |",
        "trigger_changes*554a"),
    "autoflow-off-before-flush": Mutant(
        "port", "\tchannel->variant->set_fifo(channel, 0);\n", "", "cts_stays_low:tl16c554a:5"),
    "write-puts-off-the-poll": Mutant(
        "port_poll", "if (!hrtimer_is_queued(timer) ||", "if (1 ||", "put_off_the_poll"),
    "cts-glitch-sends": Mutant(
        "port_modem", "uart->icount.cts += 2;",
        "ace_report_edges(uart, msr, changed, UART_MSR_CTS, uart_handle_cts_change);",
        "glitch_on_cts"),
    "miss-a-short-pulse": Mutant(
        "port_modem", "(msr & (input >> ACE_MSR_DELTA_SHIFT))", "(0)", "saturated_ports:500"),
    "one-try-of-each-test": Mutant(
        "hw_verify", "== -EAGAIN &&", "== 1 &&", "rs485.turnaround:tg16c550m:high:8N1@6.12"),
    "echo-stays-in-the-fifo": Mutant(
        "port", "= ace_rx_poll,", "= ace_mode_update,", "differential.quick"),
    "held-bytes-are-hidden": Mutant(
        "port_tx", "if (!ace_autoflow_on(&port->channel))", "if (1)", "differential.quick"),
    "wake-from-start-tx": Mutant(
        "port_tx", "\tace_load_charge(", "\tuart_write_wakeup(&port->uart);\n\tace_load_charge(",
        "ldiscs.serport:irq@debug"),
    "removal-trusts-the-core": Mutant(
        "compat", "if (tty_port_initialized(port))", "if (0)", "opened_once@6.1-oldest"),
    "no-quota": Mutant(
        "irq_load", "if (quota == ACE_NO_QUOTA ||", "if (1 ||", "heaviest_port"),
    "hold-messages": Mutant("port_hold", "MESSAGE_SIZE\t256", "MESSAGE_SIZE\t240", "messages_are"),
    "miss-a-pause": Mutant("port_hold", "PAUSE_FRAMES\t2", "PAUSE_FRAMES\t5", "messages_are"),
    "hold-too-long": Mutant("port_hold", "(3900 *", "(5900 *", "no_byte_is_held*6.12"),
    "end-waits-for-the-deadline": Mutant(
        "port_hold", "min(overdue, hold->deadline)", "max(overdue, hold->deadline)", "end_of_a"),
    "end-waits-for-a-tick": Mutant(
        "port_hold", "if (!(batch->lsr & UART_LSR_DR))",
        "port->channel.leave_a_byte = false;\n\tif (0)", "end_of_a*coarse"),
    "hold-xoff": Mutant(
        "port_hold", "    ace_has_flow_char(port, batch)) {", "    0) {", "event_is*xoff@6.12"),
    "hold-over-termios": Mutant("port_setserial", "\tcase TCSETS:\n", "", "change_of_termios"),
    "held-input-outlasts-hangup": Mutant(
        "compat", "\ttty_ldisc_flush(tty);\n", "", "next_user_gets_nothing"),
    "omit-lsr-on-an-empty-bus": Mutant(
        "hw_rx", " && last != data[count - 2]", "", "death_among"),
    "overrun-mark-stays-early": Mutant(
        "hw", "!= UART_IIR_RLSI && channel->ier", "== 0xf && channel->ier", "overruns_keep"),
    "never-align": Mutant("irq", "if (!group->contended ||", "if (1 ||", "share_interrupts"),
    "output-before-input": Mutant(
        "port_service", "if (traffic == ACE_SATURATED &&", "if (0 &&", "input_comes_first"),
    "full-loads-when-saturated": Mutant(
        "port_tx", "if (port->tx.half_loads)", "if (0)", "does_not_outrun"),
    "defer-a-cleared-thre": Mutant(
        "port_service", "!channel->thre_irq_taken", "1", "not_forgotten"),
    "no-spinning": Mutant(
        "port_timer", "if (!ace_timers_are_coarse())", "if (1)", "needs_no_timer"),
    "trust-temt": Mutant("hw_verify", "!(lsr & UART_LSR_TEMT) ||", "1 ||", "early_temt_cuts"),
    "forget-lsr-bit-7": Mutant("hw", " || channel->fifo_error", "", "bit_7_clears"),
    "slewed-clock": Mutant(
        "hw_loopback", "/* Sets 8N1", "#define ktime_get_raw ktime_get\n/* Sets 8N1",
        "slewed-fast@6.12"),
    "neighbour-passes-the-irq-test": Mutant(
        "port_irqtest", "!passed_before", "passed_before", "ignores_busy_neighbours:7"),
    "no-load-without-a-tsc": Mutant(
        "irq_load", "if (!busy_ns && load->work)", "if (0)", "curbed_without_a_tsc"),
    "latch-not-resumed": Mutant(
        "board", "restore(port);\n\tace_board_enable(board);", "restore(port);", "latch:True"),
    "scan-writes-anywhere": Mutant(
        "hw_scan", "ace_bus_read(bus, reg);\n\treturn",
        "ace_bus_write(bus, UART_LCR, 3);\n\treturn",
        "scan.mixed_machine@6.12"),
    "scan-restores-nothing": Mutant(
        "hw_scan", "UART_MCR, regs->mcr", "UART_MCR, 0", "scan.mixed_machine@6.12"),
    "counter-passes-for-status": Mutant(
        "board_wiring", "i < try; i++", "i < try / 8; i++", "changes_by_itself"),
    "pcm-com8-not-detected-first": Mutant(
        "board_pcmcom8", "if (ace_pcmcom8_run(bus, PCMCOM8_FORBID_WRITES))", "if (0)",
        "another_board_at_the_control"),
    "control-not-resumed": Mutant(
        "board", "if (ace_control_enable(&board->control, &board->description, &msg))",
        "if (!board->nr_added && ace_check_lockdown(&msg))", "interface_of_each_port"),
    "message-ends-a-character-early": Mutant(
        "port_message", "(u64)count * port->channel.frame_ns", "0", "gaps_either_side*:irq:30"),
    "message-timer-trusts-the-interrupt": Mutant(
        "port_rx", "== received)", "== received || 1)", "late_cpu_splits"),
    "xoff-stays-in-the-fifo": Mutant(
        "port_service", "(look_for_xoff && lsr", "(0 && lsr", "three_characters*554a"),
    "xoff-waits-for-the-worker": Mutant(
        "port_rx", "flow_char_queued = true", "flow_char_queued = false", "worker_is_kept"),
    "no-shortest-mark": Mutant("port_tx", "MARK_US\t\t12", "MARK_US\t\t0", "shortest_mark"),
    "bus-floats-in-the-mark": Mutant(
        "port_rs485", "if (port->rs485.after_break)", "if (0)", "forty*554a:12@"),
    "both-consoles-print": Mutant(
        "port_console", "if (ace_earlycon_prints)", "if (0)", "module@earlycon-6.12"),
    "no-storm-check": Mutant(
        "irq_storm", "++storm->count == ACE_STORM_IRQS", "false", "stuck_level*:level@"),
    "storm-never-forgotten": Mutant(
        "irq_storm", "storm->count = 0;", "", "level_is_shared*:level@"),
    "level-not-shared": Mutant("irq", "flags |= IRQF_SHARED", "flags |= 0", "level_is_shared"),
    "posted-write": Mutant("hw_bus", "bus->access_count && bus->base", "0", "posted_write"),
    "unmapped-ports": Mutant(
        "hw_bus", "!ACE_HAS_ISA && !region", "0 && !region", "nothing_of_isa"),
    "pnp-resets-cards": Mutant(
        "pnp_isa", "ACE_PNP_CONTROL, ACE_PNP_CLEAR_CSN)", "ACE_PNP_CONTROL, ACE_PNP_CLEAR_CSN | 1)",
        "bystanders@6.12"),
}


def _fate(mutant: Mutant) -> str:
    files = contents(sources("Makefile", "dkms.conf", "drivers/**/*", "include/**/*", "tools/**/*"))
    name = f"{kernel.DRIVER}/ace_{mutant.file}.c"
    if files[name].count(mutant.old.encode()) != 1:
        raise StepFailed(f"{name} does not hold {mutant.old!r} just once; update MUTANTS")
    files[name] = files[name].replace(mutant.old.encode(), mutant.new.encode())
    with locked("mutant") as copy:
        mirror(files, copy)
        (copy / "tools/rig/rig").chmod((TOP / "tools/rig/rig").stat().st_mode)
        output = subprocess.run([copy / "tools/rig/rig", "test", f"*{mutant.tests}*"], text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    if caught := re.search(r"^not ok \d+ (\S+)", output, re.M):
        return f"caught by {caught[1]}"
    if not re.search(r"^ok \d+", output, re.M):
        raise StepFailed(output)
    return "MISSED"


def run(names: list[str]) -> int:
    if unknown := set(names) - set(MUTANTS):
        raise StepFailed(f"{unknown.pop()} is none of {', '.join(MUTANTS)}")
    suite.install_packages(suite.names([f"*{MUTANTS[name].tests}*" for name in names or MUTANTS]))
    fates = []
    for name in names or MUTANTS:
        fates.append(_fate(MUTANTS[name]))
        print(f"{name}: {fates[-1]}", flush=True)
    print(f"{len(fates) - fates.count('MISSED')} caught, {fates.count('MISSED')} missed")
    return int("MISSED" in fates)
