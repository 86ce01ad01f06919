/* SPDX-License-Identifier: GPL-2.0 */
/* A port's options by name, and single values as people type them. acectl shares this. */
#ifndef ACE_CORE_VALUES_H
#define ACE_CORE_VALUES_H

#include <linux/kernel.h>

/* Below this are the motherboard's own registers, where a probe would do harm. */
#define ACE_FIRST_IO		0x100
#define ACE_LAST_IO		0xffff
/* Many cards, the TL16PNP550A among them, decode ten address bits, and repeat after this. */
#define ACE_ISA_SPAN		0x400

#define ACE_NR_LINES		256
#define ACE_MAX_DESC_LENGTH	512
/* serial_core's limit. */
#define ACE_MAX_RS485_DELAY_MS	100
#define ACE_MAX_IDLE_BITS	65535
#define ACE_ERRMSG_SIZE		256

/* An error's text, passed up to the caller that knows what the user asked for, and logs both. */
struct ace_errmsg {
	char text[ACE_ERRMSG_SIZE];
};

/* Stores a message that names the value, the reason and the remedy. Returns @err. */
#define ace_refuse(msg, err, ...) ({ scnprintf((msg)->text, ACE_ERRMSG_SIZE, __VA_ARGS__); (err); })

/* An option is a number for each port, which setserial, an ioctl or sysfs can change. */
enum ace_option_id {
	ACE_OPT_RS485, ACE_OPT_RS485_DELAY_BEFORE, ACE_OPT_RS485_DELAY_AFTER,
	ACE_OPT_RS485_RX_DURING_TX, ACE_OPT_FIFO, ACE_OPT_RX_TRIG_BYTES, ACE_OPT_RX_HOLD,
	ACE_OPT_RX_IDLE_BITS, ACE_OPT_XMIT_FIFO_SIZE, ACE_OPT_LOW_LATENCY, ACE_OPT_FOURPORT,
	ACE_OPT_SPD, ACE_OPT_DIVISOR, ACE_OPT_CLOSE_DELAY, ACE_OPT_CLOSING_WAIT, ACE_OPT_OPEN_PINS,
	ACE_NR_OPTIONS
};

/* The values of open_pins=, each of which has a bit for a pin that is left out. */
enum ace_open_pins {
	ACE_OPEN_BOTH,
	ACE_OPEN_NO_RTS,
	ACE_OPEN_NO_DTR,
	ACE_OPEN_NONE,
};

struct ace_option {
	const char *name;
	const char *const *choices;	/* if its values are words: those, and then NULL */
	u16 max;			/* if they are numbers */
	u16 initial;
	bool is_switch;			/* the bare name means on */
};

/* One port's options. Those that are not given have their initial values. */
struct ace_option_values {
	unsigned int value[ACE_NR_OPTIONS];
	bool given[ACE_NR_OPTIONS];
};

extern const struct ace_option ace_options[ACE_NR_OPTIONS];

int ace_clean_text(char *copy, size_t size, const char *text, struct ace_errmsg *msg);
/* ace_value_x() takes a value from clean text, and its key for errors. */
int ace_value_number(const char *key, const char *text, unsigned int max, unsigned int *number,
		     struct ace_errmsg *msg);
int ace_value_choice(const char *key, const char *text, const char *const *choices,
		     struct ace_errmsg *msg);
int ace_value_switch(const char *key, const char *text, struct ace_errmsg *msg);
int ace_value_option(enum ace_option_id id, const char *text, struct ace_errmsg *msg);
int ace_parse_options(const char *text, struct ace_option_values *values, struct ace_errmsg *msg);
int ace_check_io(u64 address, struct ace_errmsg *msg);
int ace_check_io_port(u64 address, struct ace_errmsg *msg);

#endif
