/* SPDX-License-Identifier: GPL-2.0 */
/* One channel of a chip, from its registers to its pins. */
#ifndef RIG_UART_H
#define RIG_UART_H

#include "chip.h"
#include "referee.h"
#include "sampler.h"

#define FIFO_DEPTH 16

enum { REG_DATA, REG_IER, REG_IIR, REG_LCR, REG_MCR, REG_LSR, REG_MSR, REG_SCR, REG_COUNT };
enum { REG_FCR = REG_IIR };

enum { IER_DATA = 0x01, IER_THRE = 0x02, IER_LINE = 0x04, IER_MODEM = 0x08, IER_ALL = 0x0f };
enum {
	IIR_MODEM = 0x00, IIR_NONE = 0x01, IIR_THRE = 0x02, IIR_DATA = 0x04, IIR_LINE = 0x06,
	IIR_TIMEOUT = 0x0c, IIR_FIFO = 0xc0,
};

enum {
	FCR_ENABLE = 0x01, FCR_CLEAR_RX = 0x02, FCR_CLEAR_TX = 0x04, FCR_FORBIDDEN = 0x38,
	FCR_TRIGGER = 0xc0,
};

enum {
	LCR_LENGTH = 0x03, LCR_STOP = 0x04, LCR_PARITY = 0x08, LCR_FRAME = 0x3f, LCR_BREAK = 0x40,
	LCR_DLAB = 0x80,
};

enum {
	MCR_DTR = 0x01, MCR_RTS = 0x02, MCR_OUT1 = 0x04, MCR_OUT2 = 0x08, MCR_PINS = 0x0f,
	MCR_LOOP = 0x10, MCR_AFE = 0x20, MCR_PRESCALER = 0x80,
};

enum {
	LSR_DATA = 0x01, LSR_OVERRUN = 0x02, LSR_THRE = 0x20, LSR_TEMT = 0x40,
	LSR_FIFO_ERROR = 0x80,
};

enum {
	MSR_DELTA_CTS = 0x01, MSR_RI_ENDED = 0x04, MSR_DELTAS = 0x0f,
	MSR_CTS = 0x10, MSR_DSR = 0x20, MSR_RI = 0x40, MSR_DCD = 0x80,
};

/* Outputs, with 1 for active. The four modem pins have their MCR positions. */
enum { PIN_BREAK = 0x10, PIN_INTERRUPT = 0x20 };

struct uart_ops {
	void (*pins_changed)(void *owner, uint8_t changed);
	void (*line_changed)(void *owner, const struct wave *wave);
};

/* How a clone departs from TI's chips. rig-models.rst describes each. */
enum departure {
	FIFO_ALWAYS_ON		= 1 << 0,
	FIFO_ERROR_CLEARS	= 1 << 1,
	EARLY_TEMT		= 1 << 2,
	LATCHED_TIMEOUT		= 1 << 3,
	DEAF_AT_DIVISOR_1	= 1 << 4,
	BREAK_WITHOUT_DATA	= 1 << 5,
	EARLY_THRE		= 1 << 6,
	FAKE_AUTOFLOW		= 1 << 7,
	IER_HIGH_BITS		= 1 << 8,
	CLOCK_JUMPER		= 1 << 9,
	LAGGING_LSR		= 1 << 10,
	EARLY_TRIGGER		= 1 << 11,
	NO_LOOPBACK		= 1 << 12,
	EXTRA_STOP_BIT		= 1 << 13,
	DIVISOR_PLUS_ONE	= 1 << 14,
	NO_FIFO_ERROR		= 1 << 15,
	LATCHED_FRAME		= 1 << 16,
	LATCHED_THRE		= 1 << 17,
	STICKY_THRE		= 1 << 18,
	LOOPBACK_KEEPS_PINS	= 1 << 19,
	LOOPBACK_DRIVES_TXD	= 1 << 20,
	INSTANT_LOOPBACK	= 1 << 21,
	STUCK_MODEM		= 1 << 22,
};

struct uart_config {
	const struct chip *chip;
	double clock_hz;
	bool autoflow;
	bool intn_high;
	unsigned int departures;
};

struct uart_fifo {
	uint8_t data[FIFO_DEPTH];
	uint8_t errors[FIFO_DEPTH];
	unsigned int head;
	unsigned int level;
};

struct uart_receiver {
	struct sampler sampler;
	struct uart_fifo fifo;
	uint8_t last_read;
	uint8_t status;		/* the LSR bits that a read clears */
	bool timed_out;
	bool timeout_latched;	/* until RBR is read, whatever else happens */
	bool throttled;		/* auto-RTS wants the sender to stop */
	int64_t read_deadline;	/* no timeout before this */
	struct alarm timeout;
	struct alarm last_space;
	unsigned int interrupt_level;	/* the trigger level, once it has taken effect */
	struct alarm level_due;
	uint8_t stale_cause;	/* what a lagging IIR shows... */
	int64_t stale_until;	/* ...and for how long */
	struct alarm lsr_due;	/* a lagging LSR shows the FIFO as it was until then */
	uint64_t received, lost, discarded;
};

struct uart_transmitter {
	struct uart_fifo fifo;
	struct wave wave;	/* the shift register's output */
	struct frame frame;	/* of the character in it */
	bool shifting;
	uint8_t shifted;
	double start;
	bool thre;
	bool interrupt;
	bool interrupt_latched;	/* it shows whatever IER says */
	bool paired;		/* the FIFO has held two bytes since THRE */
	bool paired_since_temt;
	int64_t cts_changed;
	struct alarm step;	/* a character is due to start or end */
	struct alarm thre_due;
	struct alarm lone_byte_due;
	struct alarm temt_due;
	struct tally sent;
};

/* Ways to misbehave; all off in a sound chip. */
/* IIR shows a modem cause that reading MSR does not clear. */
enum stuck_modem { NOT_STUCK, STUCK_IF_ENABLED, STUCK_WHATEVER_IER };

struct uart_faults {
	bool pending;		/* IIR shows received data for ever */
	bool timeout;		/* IIR shows a timeout until RBR is read */
	uint8_t lsr;		/* bits that reading does not clear */
	uint8_t lsr_low;	/* bits that never set */
	unsigned int drop_thre;	/* every nth THRE interrupt is not raised */
	unsigned int thres;
	bool no_thre_on_enable;
	bool late_delta;	/* MSR shows a new level one read before its delta */
	enum stuck_modem stuck_modem;
	bool stuck_thre;	/* reading IIR does not clear THRE's interrupt */
	bool no_loopback;	/* MSR does not follow MCR, as in plain memory */
	bool dead;		/* off the bus */
};

struct uart {
	struct uart_config config;
	uint32_t address;	/* names it to the referee */
	struct timeline *timeline;
	struct referee *referee;
	struct uart **strobed;	/* the bus's note of whose interrupt a read has yet to clear */
	const struct uart_ops *ops;
	void *owner;

	uint8_t ier, fcr, lcr, mcr, msr, scr;
	uint16_t divisor;
	struct frame frame;

	uint8_t pins;
	uint8_t inputs;		/* in their MSR positions */
	struct wave rx_line;
	struct wave tx_line;

	struct uart_faults faults;
	struct uart_receiver rx;
	struct uart_transmitter tx;
};

/* The owner fills in the first group of fields, and zeroes the rest. */
void uart_init(struct uart *uart);
void uart_power_on(struct uart *uart);
uint8_t uart_read(struct uart *uart, unsigned int reg);
void uart_end_read(struct uart **strobed);
void uart_write(struct uart *uart, unsigned int reg, uint8_t value);
void uart_set_inputs(struct uart *uart, uint8_t inputs);
void uart_set_rx_line(struct uart *uart, const struct wave *wave);
void uart_inject(struct uart *uart, uint8_t data);

#endif
