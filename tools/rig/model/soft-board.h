/* SPDX-License-Identifier: GPL-2.0 */
/* A board that keeps its addresses and IRQs in an EEPROM, behind a control block. */
#ifndef RIG_SOFT_BOARD_H
#define RIG_SOFT_BOARD_H

#include "board.h"

#define SOFT_PORTS		8
#define SOFT_EEPROM_NS		1000000
#define SOFT_BUSY_LAG_NS	100000	/* until then the state is that of the last access */
#define ISA_IRQ_PINS		0xdefc	/* 2 to 7, 9 to 12, 14 and 15 */
#define MOXA_FAST_CLOCK_HZ	14745600

struct soft_board;

/* What the models of one maker share. */
struct soft_family {
	size_t size;			/* of its state, which starts with struct soft_board */
	unsigned int control_size;	/* 0 if the ports are fixed, and one of them serves */
	uint16_t max_io;		/* that the EEPROM can hold */
	uint16_t irq_pins;
	void (*init)(struct soft_board *soft);
	void (*power_on)(struct soft_board *soft);
	void (*ring)(void *soft);	/* for the alarm */
};

extern const struct soft_family emerald_family, pcm_com8_family, moxa_family;

struct soft_model {
	const char *name;
	const struct soft_family *family;
	unsigned int ports;
	bool has_interfaces;
	uint8_t id;
};

/* With the board's addresses, this is what the EEPROM and the jumpers hold. */
struct soft_config {
	const struct soft_model *model;
	struct board_config board;
	uint32_t control;
	uint64_t irq[BOARD_PORTS];
	uint64_t interface[BOARD_PORTS];
	uint8_t enabled;
	bool blank;
};

/* As the registers stand. */
struct soft_port {
	uint16_t io;
	uint8_t irq;
	uint8_t interface;
	bool enabled;
};

struct soft_board {
	struct soft_board *next;
	struct soft_config config;
	struct bus *bus;
	struct board *board;
	struct soft_port ports[SOFT_PORTS];
	struct bus_window windows[SOFT_PORTS];
	struct alarm alarm;
	bool unlocked;
	uint64_t writes, unlocks;
};

const struct soft_model *soft_model_find(const char *name);

/* Fails as board_new() does. The caller takes over ->board, to power and free as any other. */
struct soft_board *soft_board_new(struct bus *bus, const struct soft_config *config,
				  uint64_t *conflict);
void soft_board_free(struct soft_board *soft);
void soft_board_power_on(struct soft_board *soft);

/* For the families. */
void soft_board_apply(struct soft_board *soft);
void soft_board_flag_eeprom_write(struct soft_board *soft, uint8_t instruction);

#endif
