/* SPDX-License-Identifier: GPL-2.0 */
/* A board's description, wherever it came from. acectl shares this. */
#ifndef ACE_BOARD_DESC_H
#define ACE_BOARD_DESC_H

#include <linux/platform_data/serial-ace.h>

#include "../core/values.h"

#define ACE_MAX_SHIFT		4
#define ACE_MAX_IO_WIDTH	4
/* Seven characters, as in PNP0501. */
#define ACE_PNP_ID_SIZE		8
/* Fits a sysfs file. */
#define ACE_REPORT_SIZE		4095

/* A description's keys, in the order in which acectl writes them. */
enum ace_key_id {
	ACE_KEY_CHIP, ACE_KEY_SPARE, ACE_KEY_ID, ACE_KEY_SERIAL,
	ACE_KEY_CONTROL, ACE_KEY_IO, ACE_KEY_MEM, ACE_KEY_SHIFT, ACE_KEY_IO_WIDTH,
	ACE_KEY_BIG_ENDIAN,
	ACE_KEY_PORTS, ACE_KEY_IRQ, ACE_KEY_CLOCK, ACE_KEY_INTN, ACE_KEY_OUT2, ACE_KEY_STATUS,
	ACE_KEY_STATUS_TYPE, ACE_KEY_ENABLE, ACE_KEY_INTERFACE, ACE_KEY_SKIP_TEST, ACE_KEY_CONSOLE,
	ACE_KEY_LINE, ACE_KEY_REPLACE, ACE_KEY_MANAGED,
	/* Then come the options of its ports. */
	ACE_FIRST_OPTION,
	ACE_KEY_RS485 = ACE_FIRST_OPTION + ACE_OPT_RS485,
	ACE_NR_KEYS = ACE_FIRST_OPTION + ACE_NR_OPTIONS
};

#define ACE_OPTION_KEY(option)	(ACE_FIRST_OPTION + (option))

/* How software sets a board up. */
enum ace_control_type {
	ACE_CONTROL_NONE,
	ACE_CONTROL_EMERALD,
	ACE_CONTROL_PCMCOM8,
	ACE_CONTROL_MOXA,
};

/* A port's electrical interface. The values are the Emerald-MM-8P's. */
enum ace_interface {
	ACE_INTERFACE_RS232,
	ACE_INTERFACE_RS422,
	ACE_INTERFACE_RS485_ECHO,
	ACE_INTERFACE_RS485,
};

/* A product that users can name, instead of spelling out its wiring. */
struct ace_known_board {
	const char *name;
	unsigned int nr_ports;
	u16 fixed[6];			/* the ports' addresses, if the board has no jumpers */
	u8 irq;				/* its usual IRQ, or 0 */
	enum ace_out2 out2;
	short status[ACE_BOARD_STATUSES];	/* as offsets from the first port; 0 for none */
	enum ace_status_type status_type;
	short enable;			/* the interrupt latch, as such an offset */
	u8 enable_value;
	enum ace_control_type control;	/* if any, the board gives its own addresses and IRQs */
	u8 model_id;			/* what its control block identifies it by */
	bool has_interface;		/* software chooses each port's electrical interface */
};

/*
 * What a user's text says: a board, or with @pnp_id some settings for a PnP card. With @control or
 * either auto flag, @board is complete only once the hardware has been asked.
 */
struct ace_description {
	struct ace_board_desc board;
	char pnp_id[ACE_PNP_ID_SIZE];
	u32 pnp_serial;				/* valid if given */
	const struct ace_known_board *known;	/* or NULL */
	resource_size_t control;		/* the address of the control block, or 0 */
	bool auto_ports, auto_status;
	bool irq_missing;			/* a card or a control block had none to give */
	bool replace;				/* other parameters for this board give way */
	u8 interface[ACE_BOARD_PORTS];		/* each an enum ace_interface */
	u16 options[ACE_NR_OPTIONS][ACE_BOARD_PORTS];	/* see ace_desc_option() */
	bool given[ACE_NR_KEYS];		/* the keys that the text has */
	char text[ACE_MAX_DESC_LENGTH + 1];	/* in lower case, without spaces */
};

extern const char * const ace_status_types[];

int ace_check_settings(const struct ace_board_desc *desc, struct ace_errmsg *msg);
int ace_desc_port_at(const struct ace_board_desc *desc, resource_size_t address);
bool ace_desc_same_board(const struct ace_description *one, const struct ace_description *other);
unsigned int ace_desc_option(const struct ace_description *description, enum ace_option_id id,
			     unsigned int index);
void ace_desc_follow_interfaces(struct ace_description *description);
int ace_complete_desc(struct ace_board_desc *desc, struct ace_errmsg *msg);
__printf(2, 3) void ace_report(char *report, const char *format, ...);
void ace_report_wiring(const struct ace_board_desc *desc, char *report);

#endif
