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
    "open-raises-every-pin": Mutant(
        "compat/compat", "uart->mctrl &= uart->allowed_mctrl | ~uart->manual_mctrl;", "",
        "raises_the_others:none@6.12"),
    "obey-a-comment": Mutant(
        "isa/params", "in_comment |= param->after_hash;", "", "could_be_misread*@6.12"),
    "no-quiet-pass": Mutant(
        "core/irq", "quiet = served == ACE_PORT_DONE;", "quiet++;", "output_rises*low:False@6.12"),
    "no-new-edge": Mutant("core/irq", "if (group->unfinished) {", "if (0) {", "run_that_outlasts"),
    "trust-that-thre-fell": Mutant(
        "core/service", "return cause & UART_IIR_NO_INT ? ACE",
        "return cause & (UART_IIR_NO_INT | UART_IIR_THRI) ? ACE", "during_each_access*554a"),
    "no-watchdog": Mutant("core/irq", "if (!busy)\n", "if (0)\n", "edge_is_lost:plain"),
    "stale-status": Mutant(
        "core/irq", "&& status->pass != pass", "&& status->pass + 1 < pass",
        "output_rises*0x140:False@6.12"),
    "ignore-lsr-bit-7": Mutant(
        "core/channel", " || channel->fifo_error || channel->rx_errors)", " || channel->rx_errors)",
        "position:tl16c554a:8:3"),
    "burst-on-timeout": Mutant(
        "core/channel", "if (cause != UART_IIR_RDI)", "if (0)", "short_form@6.12"),
    "believe-a-stuck-iir": Mutant(
        "core/channel", "may_burst = false;", "may_burst = true;", "tried_again:tl16c554a"),
    "lose-saved-errors": Mutant(
        "core/channel", "channel->rx_errors |= lsr", "channel->rx_errors = lsr", "until_the_poll"),
    "trust-lagging-iir": Mutant(
        "core/channel", "if (channel->variant->iir_lag && batch->count > before)", "if (0)",
        "lagging_iir"),
    "trust-raised-trigger": Mutant(
        "core/variant", "trigger > channel->trigger)", "0)", "raised_trigger*554a"),
    "leave-rts-off": Mutant(
        "core/channel", "!= UART_FCR_R_TRIG_11);", "> UART_FCR_R_TRIG_11);",
        "auto_rts_does_not_wait"),
    "overrun-mark-first": Mutant(
        "core/channel", "ace_fifo_depth(channel) - channel->read_since_lsr", "0",
        "overrun_is_marked*:8@"),
    "overrun-becomes-nul": Mutant(
        "core/rx", "== TTY_FLAGS_IGNORED", "== 99", "overrun_invents"),
    "keep-bytes-of-a-dead-chip": Mutant(
        "core/channel", "ace_may_be_empty_bus(data, count, batch->lsr))",
        "0 && ace_may_be_empty_bus(data, count, 0))", "death_in_mid_burst"),
    "full-tty-loses-silently": Mutant(
        "core/rx", "port->uart.icount.buf_overrun += lost;", "", "reader_never_comes"),
    "release-rts-at-thre": Mutant(
        "core/tx", "(channel) & UART_LSR_TEMT)\n", "(channel) & UART_LSR_THRE)\n",
        "turnaround:tl16c554a:high:8N1"),
    "hear-the-late-echo": Mutant(
        "core/rs485", "if (port->rx.discard_echo)", "if (0)", "rs485.*echo*tg16c550m"),
    "reset-fifo-with-trigger": Mutant(
        "core/variant", "? UART_FCR_ENABLE_FIFO |",
        "? UART_FCR_ENABLE_FIFO | UART_FCR_CLEAR_RCVR |", "trigger_changes*554a"),
    "autoflow-off-before-flush": Mutant(
        "core/port", "\tchannel->variant->set_fifo(channel, 0);\n", "",
        "cts_stays_low:tl16c554a:5"),
    "write-puts-off-the-poll": Mutant(
        "core/mode", "\tace_sweep_by(", "\tace_sweep_set(", "put_off_the_poll"),
    "cts-glitch-sends": Mutant(
        "core/modem", "uart->icount.cts += 2;",
        "ace_report_edges(uart, msr, changed, UART_MSR_CTS, uart_handle_cts_change);",
        "glitch_on_cts"),
    "miss-a-short-pulse": Mutant(
        "core/modem", "(msr & (input >> ACE_MSR_DELTA_SHIFT))", "(0)", "saturated_ports:500"),
    "one-try-of-each-test": Mutant(
        "core/loopback", "== -EAGAIN &&", "== 1 &&", "rs485.turnaround:tg16c550m:high:8N1@6.12"),
    "echo-stays-in-the-fifo": Mutant(
        "core/port", "= ace_rx_poll,", "= ace_mode_update,", "differential.quick"),
    "held-bytes-are-hidden": Mutant(
        "core/tx", "if (!ace_autoflow_on(&port->channel))", "if (1)", "differential.quick"),
    "wake-from-start-tx": Mutant(
        "core/tx", "\ttrace_ace_tx(", "\tuart_write_wakeup(&port->uart);\n\ttrace_ace_tx(",
        "ldiscs.serport:irq@debug"),
    "removal-trusts-the-core": Mutant(
        "compat/compat", "if (tty_port_initialized(port))", "if (0)", "opened_once@6.1-oldest"),
    "hold-messages": Mutant(
        "core/stream", "stream->length += count;", "stream->length += count + 1;", "messages_are"),
    "miss-a-pause": Mutant("core/stream", "PAUSE_FRAMES\t2", "PAUSE_FRAMES\t5", "messages_are"),
    "hold-too-long": Mutant(
        "core/stream", "now + ACE_MAX_HOLD_NS;", "now + 2 * ACE_MAX_HOLD_NS;",
        "no_byte_is_held*6.12"),
    "end-waits-for-the-deadline": Mutant(
        "core/stream", "min(overdue, port", "max(overdue, port", "end_of_a"),
    "end-waits-for-a-tick": Mutant(
        "core/stream", "return port->channel.trigger - 1;", "return port->channel.trigger;",
        "end_of_a_stream_is*@coarse"),
    "hold-xoff": Mutant(
        "core/stream", " || ace_has_flow_char(port, batch);", ";", "event_is*xoff@6.12"),
    "hold-over-termios": Mutant("core/options", "\tcase TCSETS:\n", "", "change_of_termios"),
    "input-outlasts-a-close": Mutant(
        "compat/compat", "\t\ttty_ldisc_flush(tty);", "\t\t(void)tty;", "never_reaches_the_next"),
    "overrun-mark-stays-early": Mutant(
        "core/service", "if (trigger == 4 &&", "if (0 &&", "overruns_keep"),
    "no-spinning": Mutant(
        "core/rs485", "if (!ace_timers_are_coarse())", "if (1)", "needs_no_timer"),
    "spin-for-the-first-timer-only": Mutant(
        "core/rs485",
        "if (ace_spun_ns >= timer->spin_end_ns || now >= timer->expires)\n\t\t\treturn",
        "return ace_spun_ns < timer->spin_end_ns && now < timer->expires ? NULL :", "among_many"),
    "trust-temt": Mutant("core/loopback", "!(lsr & UART_LSR_TEMT) ||", "1 ||", "early_temt_cuts"),
    "forget-lsr-bit-7": Mutant("core/channel", " || channel->fifo_error)", ")", "bit_7_clears"),
    "slewed-clock": Mutant(
        "core/loopback", "/* Sets 8N1", "#define ktime_get_raw ktime_get\n/* Sets 8N1",
        "slewed-fast@6.12"),
    "neighbour-passes-the-irq-test": Mutant(
        "core/irqtest", "if (result == ACE_PULSE_SILENT)", "if (0)",
        "ignores_busy_neighbours:7"),
    "irq-proof-outlasts-a-resume": Mutant(
        "core/port", "ace_irqtest_forget(port);\n\tuart_resume", "uart_resume", "unproven:resume"),
    "pulse-hides-an-edge": Mutant(
        "core/irqtest", "if (!irq_has_action(irq))", "if (1)", "our_irq_goes_on:low@6.12"),
    "bursts-without-bit-7": Mutant(
        "core/loopback", "flagged = channel->fifo_error;", "flagged = true;", "never_sets_lsr"),
    "trust-early-thre": Mutant(
        "core/loopback", "= !err && ace_shows", "= !err || ace_shows", "early_thre_"),
    "divisor-without-its-offset": Mutant(
        "core/channel", " - channel->verified.divisor_offset", "",
        "right_on:divisor_plus_one*@6.12"),
    "clock-of-one-run": Mutant(
        "core/loopback", "lowest <= highest ?", "1 ?", "later_run_contradicts"),
    "scan-reads-the-motherboard": Mutant(
        "isa/wiring", "% ACE_ISA_SPAN < ACE_FIRST_IO", "% ACE_ISA_SPAN < 1", "no_alias_of"),
    "no-load-without-a-tsc": Mutant(
        "core/load", "? 2 * TICK_NSEC :", "? 0 :", "curbed_without_a_tsc"),
    "latch-not-resumed": Mutant(
        "board/board", "restore(port);\n\tace_board_enable(board);", "restore(port);",
        "latch:True"),
    "scan-writes-anywhere": Mutant(
        "isa/wiring", "ace_bus_read(bus, reg);\n\treturn",
        "ace_bus_write(bus, UART_LCR, 3);\n\treturn", "scan.mixed_machine@6.12"),
    "scan-restores-nothing": Mutant(
        "isa/scan", "UART_MCR, regs->mcr", "UART_MCR, 0", "scan.mixed_machine@6.12"),
    "counter-passes-for-status": Mutant(
        "isa/wiring", "i < try; i++", "i < try / 8; i++", "changes_by_itself"),
    "pcm-com8-not-detected-first": Mutant(
        "board/soft", "if (ace_pcmcom8_run(bus, PCMCOM8_FORBID_WRITES))", "if (0)",
        "another_board_at_the_control"),
    "control-not-resumed": Mutant(
        "board/board", "if (ace_control_enable(&board->control, &board->description, &msg))",
        "if (!board->nr_added && ace_check_lockdown(&msg))", "interface_of_each_port"),
    "message-ends-a-character-early": Mutant(
        "core/rx", "(u64)count * port->channel.frame_ns", "0", "gaps_either_side*:irq:30"),
    "message-timer-trusts-the-interrupt": Mutant(
        "core/rx", "== received)", "== received || 1)", "late_cpu_splits"),
    "xoff-stays-in-the-fifo": Mutant(
        "core/service", "(look_for_xoff && lsr", "(0 && lsr", "three_characters*554a"),
    "xoff-waits-for-the-worker": Mutant(
        "core/rx", "flow_char_queued = true", "flow_char_queued = false", "worker_is_kept"),
    "no-shortest-mark": Mutant("core/tx", "MARK_US\t\t12", "MARK_US\t\t0", "shortest_mark"),
    "bus-floats-in-the-mark": Mutant(
        "core/rs485", "if (port->rs485.after_break)", "if (0)", "forty*554a:12@"),
    "both-consoles-print": Mutant(
        "console/console", "if (ace_earlycon_prints)", "if (0)", "module@earlycon-6.12"),
    "level-not-shared": Mutant("core/irq", "flags |= IRQF_SHARED", "flags |= 0", "level_is_shared"),
    "posted-write": Mutant("core/bus", "bus->access_count && bus->base", "0", "posted_write"),
    "unmapped-ports": Mutant(
        "core/bus", "!ACE_HAS_ISA && !region", "0 && !region", "nothing_of_isa"),
    "pnp-resets-cards": Mutant(
        "pnp/protocol", "ACE_PNP_CONTROL, ACE_PNP_CLEAR_CSN)",
        "ACE_PNP_CONTROL, ACE_PNP_CLEAR_CSN | 1)", "bystanders@6.12"),
    "quiet-despite-another-cpu": Mutant(
        "core/irq", "} else if (ace_accessed_since(", "} else if (0 && ace_accessed_since(",
        "other_cpu_lowers"),
    "claim-a-stuck-level": Mutant(
        "core/irq", "had_work && !stuck", "had_work", "stuck_level*:level@"),
    "output-never-waits": Mutant(
        "core/tx", "if (!ace_overload_holds_output(port))", "if (1)", "overload.*flood*125-mips"),
    "input-never-pauses": Mutant(
        "core/load", "(10 * NSEC_PER_MSEC)", "(99 * NSEC_PER_MSEC)", "heaviest_port"),
    "rs485-frame-waits": Mutant("core/load", "ace_port_is_rs485(port) || ", "", "never_paused"),
    "sweep-without-a-gate": Mutant(
        "core/mode", "!port->irqtest.out2_gates || ", "", "only_where_out2*untold"),
    "sweep-a-lone-stream": Mutant(
        "core/mode", "atomic_read(&ace_nr_streams) > 1", "1", "lone_stream"),
    "surplus-builds-up": Mutant(
        "core/service", "    cause == UART_IIR_RDI)", "    0)", "another_speed"),
    "full-loads-in-a-flood": Mutant(
        "core/load", "ace_port_is_swept(port) ? 2 : 4", "1", "flood_each_other*old-pc"),
    "thre-stays-enabled": Mutant(
        "core/mode", "port->tx.fifo_empty ? 0 : UART_IER_THRI", "UART_IER_THRI", "outlasts_a_read"),
    "hold-without-clocal": Mutant(
        "core/stream", " || !(port->mode.cflag & CLOCAL)", "", "loss_of_carrier"),
    "console-keeps-the-lock": Mutant(
        "console/console", "count, !oops_in_progress)", "count, false)", "on_another_cpu"),
}


def _fate(mutant: Mutant) -> str:
    files = contents(sources("Makefile", "dkms.conf", "drivers/**/*", "include/**/*", "tools/**/*"))
    name = f"{kernel.DRIVER}/{mutant.file}.c"
    if files[name].count(mutant.old.encode()) != 1:
        raise StepFailed(f"{name} does not hold {mutant.old!r} just once; update MUTANTS")
    files[name] = files[name].replace(mutant.old.encode(), mutant.new.encode())
    with locked("mutant") as copy:
        mirror(files, copy)
        (copy / "tools/rig/rig").chmod((TOP / "tools/rig/rig").stat().st_mode)
        output = subprocess.run([copy / "tools/rig/rig", "test", f"*{mutant.tests}*"], text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    if caught := re.search(r"^not ok \d+ (\S+)(?!.*XFAIL)", output, re.M):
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
