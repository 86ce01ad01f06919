/* SPDX-License-Identifier: GPL-2.0 */
/* Board descriptions: read from text, completed and checked. acectl shares this code. */
#ifndef ACE_DESC_H
#define ACE_DESC_H

#include <linux/kernel.h>
#include <linux/platform_data/serial-ace.h>

/* Below this are the motherboard's own registers, where a probe would do harm. */
#define ACE_FIRST_IO		0x100
#define ACE_LAST_IO		0xffff
/* Many cards, the TL16PNP550A among them, decode ten address bits, and repeat after this. */
#define ACE_ISA_SPAN		0x400

#define ACE_NR_LINES		256
#define ACE_MAX_DESC_LENGTH	512
#define ACE_MAX_PARAMS		256
#define ACE_MAX_SHIFT		4
#define ACE_MAX_IO_WIDTH	4
/* serial_core's limit. */
#define ACE_MAX_RS485_DELAY_MS	100
#define ACE_MAX_IDLE_BITS	65535
/* Seven characters, as in PNP0501. */
#define ACE_PNP_ID_SIZE		8
#define ACE_ERRMSG_SIZE		256

/* An error's text, passed up to the caller that knows what the user asked for, and logs both. */
struct ace_errmsg {
	char text[ACE_ERRMSG_SIZE];
};

/* Stores a message that names the value, the reason and the remedy. Returns @err. */
#define ace_refuse(msg, err, ...) ({ scnprintf((msg)->text, ACE_ERRMSG_SIZE, __VA_ARGS__); (err); })

/* A description's keys, in the order in which acectl writes them. */
enum ace_key_id {
	ACE_KEY_CHIP, ACE_KEY_SPARE, ACE_KEY_ID, ACE_KEY_SERIAL,
	ACE_KEY_CONTROL, ACE_KEY_IO, ACE_KEY_MEM, ACE_KEY_SHIFT, ACE_KEY_IO_WIDTH,
	ACE_KEY_BIG_ENDIAN,
	ACE_KEY_PORTS, ACE_KEY_IRQ, ACE_KEY_CLOCK, ACE_KEY_INTN, ACE_KEY_OUT2, ACE_KEY_STATUS,
	ACE_KEY_STATUS_TYPE, ACE_KEY_ENABLE, ACE_KEY_INTERFACE, ACE_KEY_SKIP_TEST, ACE_KEY_CONSOLE,
	ACE_KEY_LINE, ACE_KEY_REPLACE, ACE_KEY_MANAGED,
	/* The options: a number for each port, which setserial, an ioctl or sysfs can change. */
	ACE_KEY_RS485, ACE_KEY_RS485_DELAY_BEFORE, ACE_KEY_RS485_DELAY_AFTER,
	ACE_KEY_RS485_RX_DURING_TX, ACE_KEY_FIFO, ACE_KEY_RX_TRIG_BYTES, ACE_KEY_RX_HOLD,
	ACE_KEY_RX_IDLE_BITS, ACE_KEY_XMIT_FIFO_SIZE, ACE_KEY_LOW_LATENCY, ACE_KEY_FOURPORT,
	ACE_KEY_SPD, ACE_KEY_DIVISOR, ACE_KEY_CLOSE_DELAY, ACE_KEY_CLOSING_WAIT, ACE_KEY_OPEN_PINS,
	ACE_NR_KEYS
};

#define ACE_FIRST_OPTION	ACE_KEY_RS485

/* The values of open_pins=, each of which has a bit for a pin that is left out. */
enum ace_open_pins {
	ACE_OPEN_BOTH,
	ACE_OPEN_NO_RTS,
	ACE_OPEN_NO_DTR,
	ACE_OPEN_NONE,
};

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

struct ace_io_range {
	unsigned int first, last;
};

struct ace_scan_request {
	struct ace_io_range ports;	/* where UARTs are sought */
	struct ace_io_range status;	/* where else a status register is sought, or zeros */
	bool excluded[ACE_ISA_SPAN];	/* by the low ten bits; many cards decode no more */
};

/*
 * What a user's text says: a board, or with @pnp_id some settings for a PnP card. With @control or
 * either auto flag, @board is complete only once ace_board_resolve() has asked the hardware.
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
	u16 options[ACE_NR_KEYS - ACE_FIRST_OPTION][ACE_BOARD_PORTS];	/* see ace_desc_option() */
	bool given[ACE_NR_KEYS];		/* the keys that the text has */
	char text[ACE_MAX_DESC_LENGTH + 1];	/* in lower case, without spaces */
};

/* One module parameter, as it was given. */
struct ace_param {
	const char *key;
	char *value;		/* NULL if the word stands alone */
	bool after_hash;	/* a '#' stands between the parameter before and this one */
	bool is_list;		/* set by ace_params_to_texts() */
};

/* The descriptions that the parameters amount to, in the order of their names. */
struct ace_param_texts {
	char *text[ACE_MAX_PARAMS];
	unsigned int count;
};

/* ace_desc_params.c */
bool ace_is_switch_word(const char *word);
int ace_params_to_texts(struct ace_param *params, unsigned int count, struct ace_param_texts *texts,
			struct ace_errmsg *msg);

/* ace_desc_parse.c */
int ace_parse_options(const char *text, struct ace_description *result, struct ace_errmsg *msg);
int ace_parse_desc(const char *text, struct ace_description *result, struct ace_errmsg *msg);
int ace_parse_address(const char *text, resource_size_t *address, struct ace_errmsg *msg);
int ace_parse_scan(const char *text, struct ace_scan_request *request, struct ace_errmsg *msg);

/* ace_desc_keys.c. The words for an enum ace_status_type, and then NULL. */
extern const char * const ace_status_types[];

/* ace_desc_value.c. ace_value_x() takes a value from clean text, and its key for errors. */
int ace_check_io(u64 address, struct ace_errmsg *msg);
int ace_clean_text(char *copy, size_t size, const char *text, struct ace_errmsg *msg);
int ace_value_number(const char *key, const char *text, unsigned int max, unsigned int *number,
		     struct ace_errmsg *msg);
int ace_value_hex(const char *key, const char *text, u64 max, u64 *number, struct ace_errmsg *msg);
int ace_value_address(const char *key, const char *text, resource_size_t *address,
		      struct ace_errmsg *msg);
int ace_value_frequency(const char *key, const char *text, unsigned int *hz,
			struct ace_errmsg *msg);
int ace_value_switch(const char *key, const char *text, struct ace_errmsg *msg);
int ace_value_choice(const char *key, const char *text, const char *const *choices,
		     struct ace_errmsg *msg);

/* ace_desc_known.c */
unsigned int ace_chip_channels(const char *name);
const struct ace_known_board *ace_known_board(const char *name);
const struct ace_known_board *ace_known_board_at(unsigned int index);

/* ace_desc.c */
int ace_complete_desc(struct ace_board_desc *desc, struct ace_errmsg *msg);
int ace_check_io_port(u64 address, struct ace_errmsg *msg);
int ace_check_settings(const struct ace_board_desc *desc, struct ace_errmsg *msg);
int ace_desc_port_at(const struct ace_board_desc *desc, resource_size_t address);
unsigned int ace_desc_option(const struct ace_description *description, enum ace_key_id id,
			     unsigned int index);
void ace_desc_follow_interfaces(struct ace_description *description);
bool ace_desc_same_board(const struct ace_description *one, const struct ace_description *other);

#endif
