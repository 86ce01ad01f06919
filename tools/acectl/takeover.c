// SPDX-License-Identifier: GPL-2.0
/* acectl release, and taking a port over from the 8250 driver. */
#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "ace_hw_rate.h"
#include "cards.h"

/* As "setserial uart" does. Returns the type that the port had. */
static int set_type(unsigned int line, int type)
{
	struct word path = port_device(line);
	int fd = open(path.text, O_RDWR | O_NOCTTY | O_NONBLOCK), before;
	struct serial_struct serial;

	if (fd < 0 || ioctl(fd, TIOCGSERIAL, &serial))
		quit(STATUS_UNAVAILABLE, "%s: %s", path.text, strerror(errno));
	before = serial.type;
	serial.type = type;
	if (ioctl(fd, TIOCSSERIAL, &serial))
		quit(STATUS_FAULT, "the type of %s cannot be changed: %s", path.text,
		     strerror(errno));
	close(fd);
	return before;
}

/* Returns the device on the kernel's PnP bus that @line belongs to. Its name is "" if none. */
static struct pnp_card bus_device_of(int line)
{
	struct pnp_card cards[MAX_CARDS];
	size_t count = read_cards(cards);

	for (size_t i = 0; i < count; i++)
		if (cards[i].line == line && cards[i].device.text[0] && cards[i].driver.text[0])
			return cards[i];
	return (struct pnp_card){ };
}

static void tell_8250(const char *file, const char *device)
{
	if (!write_word("/sys/bus/pnp/drivers/serial", file, device))
		quit(STATUS_FAULT, "8250 refuses to %s %s: %s", file, device, strerror(errno));
}

/* Returns the type that the port had, unless it is a PnP card's. */
static int release(unsigned int line, const struct pnp_card *card)
{
	int type;

	refuse_if_in_use(line);
	if (card->device.text[0]) {
		tell_8250("unbind", card->device.text);
		return PORT_UNKNOWN;
	}
	type = set_type(line, PORT_UNKNOWN);
	if (port_number(line, "type"))
		quit(STATUS_FAULT,
		     "ttyS%u is fixed by the firmware, and 8250 will not let go of it", line);
	return type;
}

/* Returns 8250's line for a port or an address, or -1 if 8250 does not have it. */
static int line_of_8250(const char *name)
{
	int line = is_port_name(name) ? (int)parse_line(name) : line_at(parse_address(name));

	return line >= 0 && !port_is_ours(line) && port_number(line, "type") ? line : -1;
}

/* It runs at boot, when 8250 may well not have the address. So that is no fault. */
enum status command_release(int argc, char **argv)
{
	if (argc < 2)
		quit(STATUS_USAGE, "release needs a port of 8250's, or its address");
	require_root("release a port");
	for (int i = 1; i < argc; i++) {
		int line = line_of_8250(argv[i]);
		struct pnp_card card = bus_device_of(line);

		if (line >= 0)
			release(line, &card);
	}
	return STATUS_OK;
}

/* The clock is left to be measured, unless 8250 has been told of an unusual one. */
void take_over(const char *name)
{
	int line = line_of_8250(name), type, length;
	struct pnp_card card = bus_device_of(line);
	char description[2 * WORD_SIZE];

	if (line < 0 || !port_number(line, "port"))
		quit(STATUS_FAULT,
		     "8250 has no I/O port at %s; /proc/tty/driver/serial lists its own", name);
	length = snprintf(description, sizeof(description), "io=%#llx,irq=%llu", port_address(line),
			  port_number(line, "irq"));
	if (port_number(line, "uartclk") != ACE_PC_CLOCK)
		snprintf(description + length, sizeof(description) - length, ",clock=%llu",
			 port_number(line, "uartclk"));
	if (card.device.text[0])
		snprintf(description, sizeof(description), "pnp,id=%s", card.id.text);

	type = release(line, &card);
	say("8250 lets go of ttyS%d, which becomes:\n", line);
	if (add_board(description))
		return;
	if (card.device.text[0])
		tell_8250("bind", card.device.text);
	else
		set_type(line, type);
	quit(STATUS_FAULT, "ttyS%d stays with 8250, since %s was refused: %s", line, description,
	     driver_refusal());
}

/* Whether 8250 may claim @address at boot, as a COM port, as one that it had, or on a PnP card. */
bool may_go_to_8250(unsigned long long address)
{
	static const unsigned int com_ports[] = { 0x3f8, 0x2f8, 0x3e8, 0x2e8 };

	for (size_t i = 0; i < ARRAY_SIZE(com_ports); i++)
		if (address == com_ports[i])
			return true;
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (port_number(line, "port") == address && !port_is_ours(line))
			return true;
	return line_at(address) >= 0 && bus_device_of(line_at(address)).device.text[0];
}
