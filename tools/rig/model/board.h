/* SPDX-License-Identifier: GPL-2.0 */
/* A jumpered board: channels, interrupt status registers and an enable latch. */
#ifndef RIG_BOARD_H
#define RIG_BOARD_H

#include "bus.h"
#include "channel.h"

#define BOARD_PORTS		16
#define PORTS_PER_STATUS	8

enum status_type { STATUS_HIGH, STATUS_LOW, STATUS_INDEX };

struct board_config {
	struct uart_config uart;
	unsigned int ports;
	uint64_t address[BOARD_PORTS];
	bool movable;			/* the addresses only name the ports */
	double clock_hz[BOARD_PORTS];
	unsigned int shift;
	unsigned int width;		/* of the bus, in bytes */
	bool big_endian;		/* the board is on the last byte lane */
	uint64_t irq[BOARD_PORTS];	/* 0 if not wired */
	enum gate gate;
	unsigned int statuses;
	uint64_t status[BOARD_PORTS / PORTS_PER_STATUS];
	enum status_type status_type;
	uint8_t status_unused;		/* what the bits without a port read as */
	uint64_t enable;		/* 0 without a latch */
	uint8_t enable_bits;
};

struct board {
	struct board *next;
	struct board_config config;
	struct channel channels[BOARD_PORTS];
};

/* Returns NULL, and the address at fault, if one is taken or out of reach. */
struct board *board_new(struct bus *bus, const struct board_config *config, uint64_t *conflict);
void board_free(struct board *board);
void board_power_on(struct board *board);
int board_read_status(const struct board *board, unsigned int first);

#endif
