// SPDX-License-Identifier: GPL-2.0
/* The keys of a port line: their values, and reading and changing them without opening the port. */
#include <asm/termbits.h>
#include <linux/serial.h>

#include "ports.h"

#define FORMAT		"%x %x %x %x %u %u %u"
#define PARITY_BITS	(PARENB | PARODD | CMSPAR)
/* Raw mode passes every byte as it is, and echoes none. */
#define COOKED_INPUT	(ISTRIP | INLCR | IGNCR | ICRNL | IUCLC)
#define COOKED_LOCAL	(ICANON | ECHO | ISIG)

#define LETTERS_AND_DIGITS	"abcdefghijklmnopqrstuvwxyz0123456789"
#define MAX_NAME_LENGTH		32
#define MAX_MODE		0777

struct line_settings {
	unsigned int iflag, oflag, cflag, lflag, baud, min, time;
};

/* The bits of an index of flow_names[]. */
enum { FLOW_IXON = 1, FLOW_IXOFF = 2, FLOW_RTSCTS = 4 };

static const char *const flow_names[] = {
	"none", "ixon", "ixoff", "xonxoff", "rtscts", "rtscts+ixon", "rtscts+ixoff",
	"rtscts+xonxoff", NULL
};

static const unsigned int sizes[] = { CS5, CS6, CS7, CS8 };
static const char parity_letters[] = "NEOSM";
static const unsigned int parities[] = {
	0, PARENB, PARENB | PARODD, PARENB | CMSPAR, PARITY_BITS
};

static bool read_line_settings(unsigned int line, struct line_settings *now)
{
	return sscanf(port_word(line, "termios").text, FORMAT, &now->iflag, &now->oflag,
		      &now->cflag, &now->lflag, &now->baud, &now->min, &now->time) == 7;
}

static bool write_line_settings(unsigned int line, const struct line_settings *now)
{
	struct word text = word_of(FORMAT, now->iflag, now->oflag, now->cflag, now->lflag,
				   now->baud, now->min, now->time);

	return port_write(line, "termios", text.text);
}

bool copy_termios(unsigned int line, const struct termios2 *from)
{
	return write_line_settings(line, &(struct line_settings){
		from->c_iflag, from->c_oflag, from->c_cflag, from->c_lflag, from->c_ospeed,
		from->c_cc[VMIN], from->c_cc[VTIME]
	});
}

static struct word frame_text(unsigned int cflag)
{
	unsigned int size = 0, parity = 0;
	const char *stop = "1";

	while (sizes[size] != (cflag & CSIZE))
		size++;
	while (cflag & PARENB && parities[parity] != (cflag & PARITY_BITS))
		parity++;
	if (cflag & CSTOPB)
		stop = size ? "2" : "1.5";
	return word_of("%u%c%s", 5 + size, parity_letters[parity], stop);
}

static void read_termios(unsigned int line, struct settings *present)
{
	struct word *value = present->value;
	struct line_settings now;

	if (!read_line_settings(line, &now))
		return;
	value[KEY_BAUD] = word_of("%u", now.baud);
	value[KEY_FRAME] = frame_text(now.cflag);
	value[KEY_FLOW] = word_of("%s", flow_names[(now.iflag & IXON ? FLOW_IXON : 0) |
						   (now.iflag & IXOFF ? FLOW_IXOFF : 0) |
						   (now.cflag & CRTSCTS ? FLOW_RTSCTS : 0)]);
	value[KEY_RAW] = word_of("%d", !(now.iflag & COOKED_INPUT || now.oflag & OPOST ||
					 now.lflag & COOKED_LOCAL));
	value[KEY_CLOCAL] = word_of("%d", !!(now.cflag & CLOCAL));
	value[KEY_HUPCL] = word_of("%d", !!(now.cflag & HUPCL));
}

static void set_bits(unsigned int *flags, unsigned int bits, bool on)
{
	*flags = on ? *flags | bits : *flags & ~bits;
}

/* Turning raw mode off gives what a new tty has. */
static void set_raw(struct line_settings *now, bool raw)
{
	set_bits(&now->iflag, COOKED_INPUT | IGNBRK | BRKINT | PARMRK | IXANY, false);
	set_bits(&now->iflag, ICRNL, !raw);
	set_bits(&now->oflag, OPOST, !raw);
	set_bits(&now->lflag, COOKED_LOCAL | IEXTEN, !raw);
	now->min = 1;
	now->time = 0;
}

static void set_value(struct line_settings *now, enum port_key key, const char *text)
{
	int flow = match_string(flow_names, -1, text);

	switch (key) {
	case KEY_BAUD:
		now->baud = atoi(text);
		break;
	case KEY_FRAME:
		now->cflag = (now->cflag & ~(CSIZE | PARITY_BITS)) | sizes[text[0] - '5'] |
			     parities[strchr(parity_letters, text[1]) - parity_letters];
		set_bits(&now->cflag, CSTOPB, strcmp(text + 2, "1"));
		break;
	case KEY_FLOW:
		set_bits(&now->iflag, IXON, flow & FLOW_IXON);
		set_bits(&now->iflag, IXOFF, flow & FLOW_IXOFF);
		set_bits(&now->cflag, CRTSCTS, flow & FLOW_RTSCTS);
		break;
	case KEY_RAW:
		set_raw(now, atoi(text));
		break;
	default:
		set_bits(&now->cflag, key == KEY_CLOCAL ? CLOCAL : HUPCL, atoi(text));
	}
}

static int change_termios(unsigned int line, const struct settings *changes, struct ace_errmsg *msg)
{
	struct line_settings now;
	bool any = false;

	if (!read_line_settings(line, &now))
		return ace_refuse(msg, -EIO, "its termios cannot be read; has the port gone?");
	for (enum port_key key = KEY_BAUD; key < FIRST_OPTION_KEY; key++) {
		if (has_setting(changes, key))
			set_value(&now, key, changes->value[key].text);
		any |= has_setting(changes, key);
	}
	if (!any || write_line_settings(line, &now))
		return 0;
	return ace_refuse(msg, -errno, "its termios cannot be changed: %s; try again",
			  strerror(errno));
}

static const char *const own_keys[FIRST_OPTION_KEY] = {
	"name", "owner", "group", "mode", "baud", "frame", "flow", "raw", "clocal", "hupcl",
};

const char *port_key_name(unsigned int key)
{
	if (key >= NR_PORT_KEYS)
		return NULL;
	return key < FIRST_OPTION_KEY ? own_keys[key] : ace_options[key - FIRST_OPTION_KEY].name;
}

int find_port_key(const char *name)
{
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		if (!strcmp(name, port_key_name(key)))
			return key;
	return -ENOENT;
}

struct word option_text(enum ace_option_id id, unsigned int value)
{
	const char *const *choices = ace_options[id].choices;

	return choices ? word_of("%s", choices[value]) : word_of("%u", value);
}

/* With these characters, a name is never a path, an option or a command. */
static int parse_name(const char *key, const char *text, struct ace_errmsg *msg)
{
	if (strcmp(text, UNSET) &&
	    (!strchr(LETTERS_AND_DIGITS "_", *text) || strlen(text) > MAX_NAME_LENGTH ||
	     text[strspn(text, LETTERS_AND_DIGITS "_-.")]))
		return ace_refuse(msg, -EINVAL,
				  "%s=%.40s: give up to %d letters, digits, '_', '-' and '.', starting with a letter or a digit",
				  key, text, MAX_NAME_LENGTH);
	return 0;
}

static int parse_mode(struct word *value, struct ace_errmsg *msg)
{
	unsigned int mode;

	if (!strcmp(value->text, UNSET))
		return 0;
	if (strspn(value->text, "01234567") < strlen("640") || kstrtouint(value->text, 8, &mode) ||
	    mode > MAX_MODE)
		return ace_refuse(msg, -EINVAL, "mode=%.32s: give an octal mode such as 0640",
				  value->text);
	*value = word_of("%04o", mode);
	return 0;
}

static int parse_baud(struct word *value, struct ace_errmsg *msg)
{
	unsigned int baud, most = ACE_MAX_CLOCK / ACE_OVERSAMPLING;

	if (ace_value_number("baud", value->text, most, &baud, msg) || !baud)
		return ace_refuse(msg, -EINVAL,
				  "baud=%.32s: give a whole number from 1 to %u, such as 9600",
				  value->text, most);
	*value = word_of("%u", baud);
	return 0;
}

/* With five data bits, the chips' long stop is one and a half bits. */
static int parse_frame(struct word *value, struct ace_errmsg *msg)
{
	const char *long_stop = value->text[0] == '5' ? "1.5" : "2";
	char bits[2], parity[2], stop[WORD_SIZE];

	if ((sscanf(value->text, "%1[5-8]%1[neoms]%63s", bits, parity, stop) != 3 &&
	     sscanf(value->text, "%1[5-8]-%1[neoms]-%63s", bits, parity, stop) != 3) ||
	    (strcmp(stop, "1") && strcmp(stop, long_stop)))
		return ace_refuse(msg, -EINVAL,
				  "frame=%.32s: give 5 to 8 bits, parity N, E, O, M or S, and 1 or %s stop bits, as in 8N1",
				  value->text, long_stop);
	*value = word_of("%s%c%s", bits, toupper(*parity), stop);
	return 0;
}

static int parse_option(enum ace_option_id id, struct word *value, struct ace_errmsg *msg)
{
	struct ace_option_values parsed;
	char text[2 * WORD_SIZE];

	snprintf(text, sizeof(text), "%s%s%s", ace_options[id].name, value->text[0] ? "=" : "",
		 value->text);
	if (ace_parse_options(text, &parsed, msg))
		return -EINVAL;
	*value = option_text(id, parsed.value[id]);
	return 0;
}

static int parse_value(unsigned int key, const char *typed, struct word *value,
		       struct ace_errmsg *msg)
{
	const char *name = port_key_name(key);
	int result;

	if (ace_clean_text(value->text, sizeof(value->text), typed ?: "", msg))
		return ace_refuse(msg, -EINVAL, "%s=%.32s... is too long", name, typed);
	if (key >= FIRST_OPTION_KEY)
		return parse_option(key - FIRST_OPTION_KEY, value, msg);
	if (key >= KEY_RAW) {
		result = typed ? ace_value_switch(name, value->text, msg) : 1;
		*value = word_of("%d", result);
		return min(result, 0);
	}
	if (!value->text[0])
		return ace_refuse(msg, -EINVAL, "%s has no value; write %s=VALUE", name, name);
	switch (key) {
	case KEY_NAME:
		if (str_has_prefix(value->text, "ttys"))
			return ace_refuse(msg, -EINVAL,
					  "name=%.32s would pass for a device's own; choose another",
					  typed);
		return parse_name(name, value->text, msg);
	case KEY_MODE:
		return parse_mode(value, msg);
	case KEY_BAUD:
		return parse_baud(value, msg);
	case KEY_FRAME:
		return parse_frame(value, msg);
	case KEY_FLOW:
		return min(ace_value_choice(name, value->text, flow_names, msg), 0);
	default:
		/* An account's name may have capitals. */
		result = parse_name(name, value->text, msg);
		*value = word_of("%s", typed);
		return result;
	}
}

int parse_settings(const struct setting *word, size_t count, struct settings *settings,
		   struct ace_errmsg *msg)
{
	*settings = (struct settings){ };
	for (; count--; word++) {
		int key = find_port_key(word->key);

		if (key < 0 && ace_find_key(word->key) >= 0)
			return ace_refuse(msg, -EINVAL,
					  "%s= is a setting of the whole board; put it on the board's line",
					  word->key);
		if (key < 0)
			return refuse_key(word->key, "a port", port_key_name, msg);
		if (has_setting(settings, key))
			return ace_refuse(msg, -EINVAL, "%s= is given twice; keep one", word->key);
		if (parse_value(key, word->value, &settings->value[key], msg))
			return -EINVAL;
	}
	return 0;
}

void merge_settings(struct settings *settings, const struct settings *more)
{
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		if (has_setting(more, key))
			settings->value[key] = more->value[key];
}

static bool lacks_rs485(const struct settings *settings, unsigned int key)
{
	return is_rs485_detail(key) && setting_is(settings, OPTION_KEY(ACE_OPT_RS485), "off");
}

/* Checks the settings against each other, and against a @clock that is not 0. */
int check_settings(const struct settings *settings, unsigned int clock, struct ace_errmsg *msg)
{
	unsigned int baud = atoi(settings->value[KEY_BAUD].text), nearest;

	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		if (lacks_rs485(settings, key) && atoi(settings->value[key].text))
			return ace_refuse(msg, -EINVAL, "%s=%s needs rs485; add it",
					  port_key_name(key), settings->value[key].text);
	if (!baud || !clock)
		return 0;
	nearest = ace_divisor_baud(clock, ace_nearest_divisor(clock, baud));
	if (!ace_same_rate(nearest, baud))
		return ace_refuse(msg, -EINVAL,
				  "baud=%u is out of reach of a %u Hz clock; the nearest rate is %u",
				  baud, clock, nearest);
	return 0;
}

void read_settings(unsigned int line, struct settings *present)
{
	struct ace_option_values options;

	*present = (struct settings){ };
	read_options(line, &options);
	for (enum ace_option_id id = 0; id < ACE_NR_OPTIONS; id++)
		present->value[OPTION_KEY(id)] = option_text(id, options.value[id]);
	read_termios(line, present);
	read_node(line, present);
}

/* The driver reads some values back as another that has the same effect. */
static bool has_same_effect(unsigned int line, unsigned int key, const struct settings *wanted,
			    const struct settings *present)
{
	/* A chip without a FIFO reads as fifo=1. */
	const unsigned int fifo = OPTION_KEY(ACE_OPT_FIFO);

	if (key == fifo)
		return setting_is(wanted, key, "0") && port_number(line, "type") != PORT_16550A;
	if (key == OPTION_KEY(ACE_OPT_XMIT_FIFO_SIZE))
		return port_number(line, "type") == PORT_16450 &&
		       (!setting_is(wanted, fifo, "1") || setting_is(present, fifo, "1"));
	return lacks_rs485(wanted, key) && lacks_rs485(present, key);
}

void keep_changes(unsigned int line, struct settings *wanted, const struct settings *present)
{
	struct word *load = &wanted->value[OPTION_KEY(ACE_OPT_XMIT_FIFO_SIZE)];
	bool has_rtscts = strstr(present->value[KEY_FLOW].text, "rtscts");
	struct settings all;

	if (atoi(load->text) == ACE_MAX_FIFO_SIZE)
		*load = word_of("0");
	/* As with stty, raw mode passes XON and XOFF as data. */
	if (setting_is(wanted, KEY_RAW, "1") && !has_setting(wanted, KEY_FLOW))
		wanted->value[KEY_FLOW] = word_of(has_rtscts ? "rtscts" : "none");
	all = *wanted;

	for (unsigned int key = 0; key < NR_PORT_KEYS; key++) {
		bool same = setting_is(wanted, key, present->value[key].text);

		if (key != KEY_NAME && setting_is(wanted, key, UNSET))
			same = !node_has(line, key);
		if (has_setting(wanted, key) && (same || has_same_effect(line, key, &all, present)))
			wanted->value[key].text[0] = '\0';
	}
}

static int change_options(unsigned int line, const struct settings *changes, struct ace_errmsg *msg)
{
	char text[ACE_MAX_DESC_LENGTH] = "";

	for (unsigned int key = FIRST_OPTION_KEY; key < NR_PORT_KEYS; key++)
		if (has_setting(changes, key))
			append(text, sizeof(text), "%s%s=%s", *text ? "," : "", port_key_name(key),
			       changes->value[key].text);
	if (!*text || port_write(line, "options", text))
		return 0;
	if (errno == EBUSY)
		return ace_refuse(msg, -EBUSY,
				  "%.100s was refused; fifo= and fourport= need a closed port, and a console cannot be RS-485",
				  text);
	return ace_refuse(msg, -errno, "%.100s was refused: %s", text, strerror(errno));
}

/* Changes all but the device node. */
int change_settings(unsigned int line, const struct settings *changes, struct ace_errmsg *msg)
{
	int err = change_options(line, changes, msg);

	if (err)
		return err;
	return change_termios(line, changes, msg);
}

/* Changes nothing if a setting is wrong. */
int set_port(unsigned int line, const struct settings *given, struct ace_errmsg *msg)
{
	struct settings wanted = { }, present, changes;
	const char *name = changes.value[KEY_NAME].text;
	int err;

	read_settings(line, &present);
	wanted.value[OPTION_KEY(ACE_OPT_RS485)] = present.value[OPTION_KEY(ACE_OPT_RS485)];
	for (enum port_key key = KEY_NAME; key <= KEY_MODE; key++)
		if (key == KEY_NAME || node_has(line, key))
			wanted.value[key] = present.value[key];
	merge_settings(&wanted, given);
	complete_node_settings(&wanted);
	if (check_settings(&wanted, port_number(line, "uartclk"), msg))
		return -EINVAL;

	changes = wanted;
	keep_changes(line, &changes, &present);
	if (*name && strcmp(name, UNSET) && !access(word_of(NAME_DIR "/%s", name).text, F_OK))
		return ace_refuse(msg, -EEXIST, "name=%s is another port's; choose another", name);
	err = change_settings(line, &changes, msg);
	if (err)
		return err;
	return change_node(line, &wanted, &changes, msg);
}
