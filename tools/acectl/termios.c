// SPDX-License-Identifier: GPL-2.0
/* A port's rate, frame, flow control and mode, through its termios file in sysfs. */
#include "settings.h"
#include "takeover.h"

#define FORMAT		"%x %x %x %x %u %u %u"
#define PARITY_BITS	(PARENB | PARODD | CMSPAR)
/* Raw mode passes every byte as it is, and echoes none. */
#define COOKED_INPUT	(ISTRIP | INLCR | IGNCR | ICRNL | IUCLC)
#define COOKED_LOCAL	(ICANON | ECHO | ISIG)

struct line_settings {
	unsigned int iflag, oflag, cflag, lflag, baud, min, time;
};

/* The bits of an index of flow_names[]. */
enum { FLOW_IXON = 1, FLOW_IXOFF = 2, FLOW_RTSCTS = 4 };

const char *const flow_names[] = {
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

	while (sizes[size] != (cflag & CSIZE))
		size++;
	while (cflag & PARENB && parities[parity] != (cflag & PARITY_BITS))
		parity++;
	return word_of("%u%c%s", 5 + size, parity_letters[parity],
		       !(cflag & CSTOPB) ? "1" : size ? "2" : "1.5");
}

void read_termios(unsigned int line, struct settings *present)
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

int change_termios(unsigned int line, const struct settings *changes, struct ace_errmsg *msg)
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
