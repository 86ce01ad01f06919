// SPDX-License-Identifier: GPL-2.0
/* A channel's registers, interrupt priorities, modem pins and loopback. */
#include "uart-parts.h"

#define JUMPER_PRESCALER 4

static void foul(struct uart *uart, enum foul kind, uint8_t value)
{
	referee_flag(uart->referee, kind, "on %#x, value %#x,", uart->address, value);
}

static uint8_t interrupt_cause(const struct uart *uart, uint8_t rx_cause)
{
	uint8_t deltas = uart->msr & MSR_DELTAS;

	if (uart_autoflow(uart))
		deltas &= ~MSR_DELTA_CTS;
	if (uart->ier & IER_LINE && (uart->rx.status | uart->faults.lsr) & ~LSR_FIFO_ERROR)
		return IIR_LINE;
	if (uart->ier & IER_DATA && rx_cause != IIR_NONE)
		return rx_cause;
	if ((uart->ier & IER_THRE && uart->tx.interrupt) || uart->tx.interrupt_latched)
		return IIR_THRE;
	if (uart->ier & IER_MODEM && (deltas || uart->faults.stuck_modem))
		return IIR_MODEM;
	if (uart->faults.stuck_modem == STUCK_WHATEVER_IER || uart_departs(uart, STUCK_MODEM))
		return IIR_MODEM;
	return IIR_NONE;
}

static bool interrupt_pin(const struct uart *uart)
{
	if (uart->faults.dead)
		return false;
	if (*uart->strobed == uart)
		return true;
	if (uart->config.chip->gates_interrupt && !uart->config.intn_high &&
	    !(uart->mcr & MCR_OUT2))
		return false;
	return interrupt_cause(uart, uart_rx_cause(uart)) != IIR_NONE;
}

/* Ends every change of state. With a loopback plug it is entered again, through the owner. */
void uart_update_pins(struct uart *uart)
{
	uint8_t pins = 0;
	uint8_t changed;

	uart_rx_update_throttle(uart);
	if (!(uart->mcr & MCR_LOOP) || uart_departs(uart, LOOPBACK_KEEPS_PINS))
		pins = uart->mcr & MCR_PINS;
	if (uart->lcr & LCR_BREAK && uart_drives_txd(uart))
		pins |= PIN_BREAK;
	if (uart_autoflow(uart) && uart->rx.throttled)
		pins &= ~MCR_RTS;
	if (interrupt_pin(uart))
		pins |= PIN_INTERRUPT;
	changed = pins ^ uart->pins;
	uart->pins = pins;
	if (changed)
		uart->ops->pins_changed(uart->owner, changed);
}

/* Sends the shift register's output, or a break, to the pin or back to the receiver. */
void uart_route_lines(struct uart *uart)
{
	const struct wave *wave = uart->lcr & LCR_BREAK ? &wave_space : &uart->tx.wave;

	uart->tx_line = uart_drives_txd(uart) ? *wave : wave_mark;
	uart->ops->line_changed(uart->owner, &uart->tx_line);
	if (!(uart->mcr & MCR_LOOP))
		return;
	if (uart_departs(uart, LATCHED_FRAME)) {
		uart_rx_set_frame(uart);
		wave = &uart->tx.wave;
	}
	sampler_input(&uart->rx.sampler, wave);
}

static uint8_t modem_inputs(const struct uart *uart)
{
	uint8_t mcr = uart->mcr;

	if (!(mcr & MCR_LOOP) || uart->faults.no_loopback)
		return uart->inputs;
	return (mcr & MCR_RTS ? MSR_CTS : 0) | (mcr & MCR_DTR ? MSR_DSR : 0) |
	       (mcr & MCR_OUT1 ? MSR_RI : 0) | (mcr & MCR_OUT2 ? MSR_DCD : 0);
}

static void update_msr(struct uart *uart)
{
	uint8_t inputs = modem_inputs(uart);
	uint8_t deltas = (inputs ^ uart->msr) >> 4;

	if (deltas & MSR_DELTA_CTS)
		uart->tx.cts_changed = uart->timeline->now;
	if (inputs & MSR_RI)
		deltas &= ~MSR_RI_ENDED;
	if (uart_autoflow(uart) && uart->config.chip->autoflow_hides_dcts)
		deltas &= ~MSR_DELTA_CTS;
	uart->msr = inputs | deltas | (uart->msr & MSR_DELTAS);
	uart_tx_wake(uart);
}

static unsigned int division(const struct uart *uart)
{
	if (uart_departs(uart, DIVISOR_PLUS_ONE))
		return uart->divisor + 1;
	/* The counter wraps when it is loaded with 0. */
	return uart->divisor ? uart->divisor : 0x10000;
}

static struct frame programmed_frame(const struct uart *uart)
{
	static const enum parity kinds[] = { PARITY_ODD, PARITY_EVEN, PARITY_MARK, PARITY_SPACE };
	struct frame frame = {
		.bit_ns = 16e9 * division(uart) / uart->config.clock_hz,
		.data_bits = 5 + (uart->lcr & LCR_LENGTH),
		.parity = uart->lcr & LCR_PARITY ? kinds[uart->lcr >> 4 & 3] : PARITY_NONE,
		.stop_bits = 1,
	};

	if (uart->mcr & MCR_PRESCALER)
		frame.bit_ns *= JUMPER_PRESCALER;
	if (uart_departs(uart, CLOCK_JUMPER))
		frame.bit_ns /= JUMPER_PRESCALER;
	if (uart->lcr & LCR_STOP)
		frame.stop_bits = frame.data_bits == 5 ? 1.5 : 2;
	return frame;
}

/* A change of rate hits the characters under way. So does one of frame, unless that is latched. */
static void retime(struct uart *uart)
{
	struct frame frame = programmed_frame(uart);
	double stretch = frame.bit_ns / uart->frame.bit_ns;

	uart->frame = frame;
	uart_rx_retime(uart, stretch);
	uart_tx_retime(uart, stretch);
}

static void write_divisor(struct uart *uart, unsigned int reg, uint8_t value)
{
	if (reg == REG_DATA)
		uart->divisor = (uart->divisor & 0xff00) | value;
	else
		uart->divisor = (uart->divisor & 0x00ff) | value << 8;
	retime(uart);
}

static void write_ier(struct uart *uart, uint8_t value)
{
	if (value & ~IER_ALL && !uart_departs(uart, IER_HIGH_BITS))
		foul(uart, FOUL_IER_RESERVED, value);
	if (value & ~uart->ier & IER_THRE)
		uart_tx_interrupt_enabled(uart);
	if (uart->ier & IER_THRE && uart->tx.interrupt && uart_departs(uart, LATCHED_THRE))
		uart->tx.interrupt_latched = true;
	uart->ier = value & IER_ALL;
}

static void write_fcr(struct uart *uart, uint8_t value)
{
	bool always_on = uart_departs(uart, FIFO_ALWAYS_ON);
	bool toggled = (value ^ uart->fcr) & FCR_ENABLE && !always_on;

	if (value & FCR_FORBIDDEN)
		foul(uart, FOUL_FCR_RESERVED, value);
	if (!uart->config.chip->fifo)
		return;
	if (value & ~uart->fcr & FCR_ENABLE && uart->rx.fifo.level)
		uart->rx.timeout_latched |= uart_departs(uart, LATCHED_TIMEOUT);
	/* The other bits are taken only together with bit 0. */
	if (!(value & FCR_ENABLE) && !always_on)
		value = 0;
	uart->fcr = value & (FCR_ENABLE | FCR_TRIGGER);
	if (toggled || value & FCR_CLEAR_RX)
		uart_rx_clear(uart);
	else
		uart_rx_change_trigger(uart);
	if (toggled || (value & FCR_CLEAR_TX && uart->tx.fifo.level))
		uart_tx_clear(uart);
	if (toggled)
		uart_rx_retime(uart, 1);
}

static void write_lcr(struct uart *uart, uint8_t value)
{
	uint8_t changed = uart->lcr ^ value;

	uart->lcr = value;
	if (changed & LCR_FRAME)
		retime(uart);
	if (changed & LCR_BREAK)
		uart_route_lines(uart);
}

static uint8_t writable_mcr(const struct uart *uart)
{
	bool keeps_afe = uart->config.autoflow || uart_departs(uart, FAKE_AUTOFLOW);

	return MCR_PINS | (uart_departs(uart, NO_LOOPBACK) ? 0 : MCR_LOOP) |
	       (keeps_afe ? MCR_AFE : 0) | (uart_departs(uart, CLOCK_JUMPER) ? MCR_PRESCALER : 0);
}

static void write_mcr(struct uart *uart, uint8_t value)
{
	uint8_t changed = (uart->mcr ^ value) & writable_mcr(uart);

	uart->mcr ^= changed;
	if (changed & MCR_PRESCALER)
		retime(uart);
	if (changed & MCR_LOOP) {
		if (uart_departs(uart, LATCHED_FRAME))
			uart_rx_set_frame(uart);
		uart_route_lines(uart);
		uart_set_rx_line(uart, &uart->rx_line);
	}
	uart_update_pins(uart);		/* a plug's inputs settle before MSR sees them */
	update_msr(uart);
}

static void write_register(struct uart *uart, unsigned int reg, uint8_t value)
{
	switch (reg) {
	case REG_DATA:
		uart_tx_write(uart, value);
		break;
	case REG_IER:
		write_ier(uart, value);
		break;
	case REG_FCR:
		write_fcr(uart, value);
		break;
	case REG_LCR:
		write_lcr(uart, value);
		break;
	case REG_MCR:
		write_mcr(uart, value);
		break;
	case REG_SCR:
		uart->scr = value;
		break;
	default:
		foul(uart, reg == REG_LSR ? FOUL_LSR_WRITE : FOUL_MSR_WRITE, value);
	}
}

void uart_write(struct uart *uart, unsigned int reg, uint8_t value)
{
	if (uart->faults.dead)
		return;
	if (uart->lcr & LCR_DLAB && reg <= REG_IER)
		write_divisor(uart, reg, value);
	else
		write_register(uart, reg, value);
	uart_update_pins(uart);
}

static uint8_t read_iir(struct uart *uart)
{
	bool stale = uart->timeline->now < uart->rx.stale_until;
	uint8_t cause = interrupt_cause(uart, stale ? uart->rx.stale_cause : uart_rx_cause(uart));

	if (cause == IIR_THRE && !uart->faults.stuck_thre && !uart_departs(uart, STICKY_THRE)) {
		uart->tx.interrupt = false;
		uart->tx.interrupt_latched = false;
	}
	return cause | (uart_fifo_mode(uart) ? IIR_FIFO : 0);
}

static uint8_t read_msr(struct uart *uart)
{
	uint8_t value = uart->msr;

	if (uart->faults.late_delta && value & MSR_DELTAS) {
		uart->faults.late_delta = false;
		return value & ~MSR_DELTAS;
	}
	uart->msr &= ~MSR_DELTAS;
	return value;
}

static uint8_t read_register(struct uart *uart, unsigned int reg)
{
	switch (reg) {
	case REG_DATA:
		return uart_rx_read(uart);
	case REG_IER:
		return uart->ier | (uart_departs(uart, IER_HIGH_BITS) ? ~IER_ALL : 0);
	case REG_IIR:
		return read_iir(uart);
	case REG_LCR:
		return uart->lcr;
	case REG_MCR:
		return uart->mcr;
	case REG_LSR:
		return (uart_rx_read_status(uart) | uart_tx_status(uart) | uart->faults.lsr) &
		       ~uart->faults.lsr_low;
	case REG_MSR:
		return read_msr(uart);
	default:
		return uart->scr;
	}
}

void uart_end_read(struct uart **strobed)
{
	struct uart *uart = *strobed;

	*strobed = NULL;
	if (uart)
		uart_update_pins(uart);
}

/* A read takes its value as the strobe begins. The interrupt output falls only as that ends. */
uint8_t uart_read(struct uart *uart, unsigned int reg)
{
	uint8_t value;

	if (uart->lcr & LCR_DLAB && reg <= REG_IER)
		return uart->divisor >> 8 * reg;
	uart_end_read(uart->strobed);
	if (uart->pins & PIN_INTERRUPT)
		*uart->strobed = uart;
	value = read_register(uart, reg);
	uart_update_pins(uart);
	return value;
}

void uart_set_inputs(struct uart *uart, uint8_t inputs)
{
	uart->inputs = inputs;
	update_msr(uart);
	uart_update_pins(uart);
}

void uart_set_rx_line(struct uart *uart, const struct wave *wave)
{
	uart->rx_line = *wave;
	if (!(uart->mcr & MCR_LOOP))
		sampler_input(&uart->rx.sampler, wave);
}

/* Unlike a master reset this loses the divisor and the scratch register, as a suspend does. */
void uart_power_on(struct uart *uart)
{
	uart->ier = 0;
	uart->fcr = 0;
	uart->lcr = 0;
	uart->mcr = writable_mcr(uart) & MCR_PRESCALER;
	uart->scr = uart->config.chip->reset_scratch;
	uart->divisor = uart->config.chip->reset_divisor;
	uart->frame = programmed_frame(uart);
	uart_tx_power_on(uart);
	uart_rx_power_on(uart);
	uart_route_lines(uart);
	uart_set_rx_line(uart, &uart->rx_line);
	uart_update_pins(uart);
	uart->msr = uart->inputs;
}

void uart_init(struct uart *uart)
{
	uart_rx_init(uart);
	uart_tx_init(uart);
	uart_power_on(uart);
}
