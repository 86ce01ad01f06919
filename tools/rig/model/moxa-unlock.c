// SPDX-License-Identifier: GPL-2.0
/*
 * Tells a Moxa board's unlock sequence from ordinary use of the port that takes it. The sequence
 * starts as three NUL characters do, so those wait here until a later access shows which it is.
 */
#include "moxa-unlock.h"

/*
 * How long they wait for that access. A driver that uses interrupts may make none until they have
 * been sent. One that does not will soon poll, so its unlock can be given time to be preempted.
 */
#define WAIT_WITH_INTERRUPTS_NS	20000
#define WAIT_POLLED_NS		100000000

/* Writes of 0, and reads, all of the data register. */
static const char sequence[] = "wwwrrwr";

void moxa_unlock_reset(struct moxa_unlock *unlock)
{
	unlock->matched = 0;
	unlock->read_empty = false;
	alarm_stop(unlock->deadline);
}

/* It was ordinary use after all, so the UART and the referee get what was kept from them. */
void moxa_unlock_abandon(struct moxa_unlock *unlock)
{
	struct uart *uart = &unlock->channel->uart;

	for (unsigned int i = 0; i < unlock->matched; i++)
		if (sequence[i] == 'w')
			channel_write(unlock->channel, REG_DATA, 0, true);
	if (unlock->read_empty)
		referee_flag(uart->referee, FOUL_RBR_EMPTY, "on %#x", uart->address);
	moxa_unlock_reset(unlock);
}

/* A NUL behind other characters is data, so a transmission is never held up in its middle. */
static bool can_start(const struct uart *uart)
{
	return !uart->tx.fifo.level && !(uart->lcr & LCR_DLAB) && !uart->faults.dead;
}

/* Returns whether the access belongs to the sequence. @kind is 0 for one that never does. */
static bool match(struct moxa_unlock *unlock, char kind)
{
	const struct uart *uart = &unlock->channel->uart;

	if (kind != sequence[unlock->matched] || !can_start(uart)) {
		if (unlock->matched)
			moxa_unlock_abandon(unlock);
		return false;
	}
	unlock->matched++;
	alarm_set_after(unlock->deadline, uart->ier ? WAIT_WITH_INTERRUPTS_NS : WAIT_POLLED_NS);
	return true;
}

int moxa_unlock_read(struct moxa_unlock *unlock, unsigned int reg, bool *unlocked)
{
	const struct uart_receiver *rx = &unlock->channel->uart.rx;
	bool empty = !rx->fifo.level && !rx->timeout_latched;

	if (!match(unlock, reg == REG_DATA ? 'r' : 0))
		return channel_read(unlock->channel, reg);
	unlock->read_empty |= empty;
	if (!sequence[unlock->matched]) {
		moxa_unlock_reset(unlock);
		*unlocked = true;
	}
	return empty ? rx->last_read : channel_read(unlock->channel, reg);
}

void moxa_unlock_write(struct moxa_unlock *unlock, unsigned int reg, uint8_t value, bool counted)
{
	if (!match(unlock, reg == REG_DATA && !value && counted ? 'w' : 0))
		channel_write(unlock->channel, reg, value, counted);
}
