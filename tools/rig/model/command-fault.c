// SPDX-License-Identifier: GPL-2.0
/* Commands that make the hardware misbehave. */
#include "command.h"
#include "uart-parts.h"

/* Faults that are not named stay as they are. */
void command_fault(struct call *call)
{
	struct channel *channel = call_channel(call);
	struct args *args = &call->args;
	struct uart_faults faults;

	if (!channel)
		return;
	faults = channel->uart.faults;
	faults.pending = args_number(args, "pending", 1, faults.pending);
	faults.timeout = args_number(args, "timeout", 1, faults.timeout);
	faults.lsr = args_number(args, "lsr", UINT8_MAX, faults.lsr);
	faults.lsr_low = args_number(args, "lsr_low", UINT8_MAX, faults.lsr_low);
	faults.drop_thre = args_number(args, "drop_thre", UINT32_MAX, faults.drop_thre);
	faults.no_thre_on_enable = args_number(args, "no_thre_on_enable", 1,
					       faults.no_thre_on_enable);
	faults.late_delta = args_number(args, "late_delta", 1, faults.late_delta);
	faults.stuck_thre = args_number(args, "stuck_thre", 1, faults.stuck_thre);
	faults.stuck_modem = args_number(args, "stuck_modem", STUCK_WHATEVER_IER,
					 faults.stuck_modem);
	faults.no_loopback = args_number(args, "no_loopback", 1, faults.no_loopback);
	faults.dead = args_number(args, "dead", 1, faults.dead);
	if (!args_finish(args))
		return;
	channel->uart.faults = faults;
	uart_update_pins(&channel->uart);
}

void command_irqfault(struct call *call)
{
	struct args *args = &call->args;
	uint64_t irq = args_next_number(args, "irq", 1, RIG_IRQS - 1);
	struct irq_line *line = &call->rig->bus.irqs[irq];
	unsigned int lose = args_number(args, "lose", UINT32_MAX, line->edges_to_lose);
	bool stuck = args_number(args, "stuck", 1, line->stuck);

	if (!args_finish(args))
		return;
	line->edges_to_lose = lose;
	irq_line_stick(line, stuck);
}

/* Each switch that is given turns one of @departures on or off. */
unsigned int parse_departures(struct args *args, unsigned int departures)
{
	/* In the order of enum departure. */
	static const char *const names[] = {
		"fifo_always_on", "fifo_error_clears", "early_temt", "latched_timeout",
		"deaf_at_divisor_1", "break_without_data", "early_thre", "fake_autoflow",
		"ier_high_bits", "clock_jumper", "lagging_lsr", "early_trigger", "no_loopback",
		"extra_stop_bit", "divisor_plus_one", "no_fifo_error", "latched_frame",
		"latched_thre", "sticky_thre", "loopback_keeps_pins", "loopback_drives_txd",
		"instant_loopback", "stuck_modem",
	};
	unsigned int result = 0;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		result |= args_number(args, names[i], 1, departures >> i & 1) << i;
	return result;
}

static enum bus_empty parse_empty(struct args *args)
{
	return args_choice(args, "reads", "ones|zeros|last", EMPTY_ONES);
}

void command_empty(struct call *call)
{
	enum bus_empty empty = parse_empty(&call->args);

	if (args_finish(&call->args))
		call->rig->bus.empty = empty;
}

/* The bus changes only at the next reset, since at boot 8250 takes a floating bus for UARTs. */
void command_profile(struct call *call)
{
	unsigned int departures = parse_departures(&call->args, 0);
	enum bus_empty empty = parse_empty(&call->args);

	if (!args_finish(&call->args))
		return;
	call->rig->departures = departures;
	call->rig->empty = empty;
}
