// SPDX-License-Identifier: GPL-2.0
/* acectl release, and taking ports over from the 8250 driver. */
#include <asm/ioctls.h>
#include <fcntl.h>
#include <sys/ioctl.h>

#include "setup.h"

#define PNP_DRIVER_DIR	"/sys/bus/pnp/drivers/serial"

/* By the values of spd=. */
static const unsigned int speed_flags[] = {
	0, ASYNC_SPD_HI, ASYNC_SPD_VHI, ASYNC_SPD_SHI, ASYNC_SPD_WARP, ASYNC_SPD_CUST,
};

/* As "setserial uart" does. Notes in @port what the port had. */
static int set_type(unsigned int line, int type, struct released_port *port, struct ace_errmsg *msg)
{
	struct word path = port_device(line);
	int fd = open(path.text, O_RDWR | O_NOCTTY | O_NONBLOCK), err = 0;
	struct serial_struct serial = { };

	if (fd < 0 || ioctl(fd, TIOCGSERIAL, &serial))
		err = ace_refuse(msg, -errno, "%s: %s", path.text, strerror(errno));
	port->serial = serial;
	ioctl(fd, TIOCGRS485, &port->rs485);
	ioctl(fd, TCGETS2, &port->termios);
	serial.type = type;
	if (!err && ioctl(fd, TIOCSSERIAL, &serial))
		err = ace_refuse(msg, -errno, "the type of %s cannot be changed: %s", path.text,
				 strerror(errno));
	close(fd);
	return err;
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

static int release_line(unsigned int line, struct released *released, struct ace_errmsg *msg)
{
	struct released_port port = { .line = line, .card = bus_device_of(line) };
	const char *device = port.card.device.text;

	if (check_not_in_use(line, msg))
		return -EBUSY;
	if (*device && !write_word(PNP_DRIVER_DIR, "unbind", device))
		return ace_refuse(msg, -EIO, "8250 refuses to unbind %s: %s", device,
				  strerror(errno));
	if (!*device && set_type(line, PORT_UNKNOWN, &port, msg))
		return -EIO;
	if (!*device && port_number(line, "type"))
		return ace_refuse(msg, -EIO,
				  "ttyS%u is fixed by the firmware, and 8250 will not let go of it",
				  line);
	if (released && released->count < ACE_BOARD_PORTS)
		released->ports[released->count++] = port;
	return 0;
}

/* A port that is ours by now stays so. */
void give_back_to_8250(struct released *released)
{
	struct ace_errmsg msg;

	while (released->count) {
		struct released_port *port = &released->ports[--released->count];

		if (port->serial.port && line_at(port->serial.port) >= 0)
			continue;
		if (port->card.device.text[0])
			write_word(PNP_DRIVER_DIR, "bind", port->card.device.text);
		else if (set_type(port->line, port->serial.type, port, &msg))
			complain("%s", msg.text);
	}
}

int release_address(unsigned long long address, struct released *released, struct ace_errmsg *msg)
{
	int line = line_of_8250(address);

	return line < 0 ? 0 : release_line(line, released, msg);
}

/* For ports=auto: 8250's ports that follow on the same IRQ may be the board's, up to a busy one. */
static void release_following(struct released *released)
{
	struct ace_errmsg msg;

	while (released->count && released->count < ACE_BOARD_PORTS) {
		const struct serial_struct *last = &released->ports[released->count - 1].serial;
		int line = line_of_8250(last->port + PORT_SPAN);

		if (line < 0 || port_number(line, "irq") != last->irq ||
		    release_line(line, released, &msg))
			return;
	}
}

int release_board(const struct ace_description *board, struct released *released,
		  struct ace_errmsg *msg)
{
	struct pnp_card cards[MAX_CARDS];
	size_t count = board->pnp_id[0] ? read_cards(cards) : 0;
	unsigned int nr_ports = board->auto_ports ? 1 : board->board.nr_ports;
	int err = 0;

	for (size_t i = 0; i < count; i++)
		if (!strcasecmp(cards[i].id.text, board->pnp_id) && cards[i].line >= 0 &&
		    !port_is_ours(cards[i].line))
			return release_line(cards[i].line, released, msg);
	for (unsigned int i = 0; i < nr_ports && board->board.address[0] && !err; i++)
		err = release_address(board->board.address[i], released, msg);
	if (!err && board->auto_ports)
		release_following(released);
	return err;
}

/* Returns 8250's line for a port or an address, or -1 if 8250 does not have it. */
static int find_8250_port(const char *name)
{
	int line = is_port_name(name) ? (int)parse_line(name) : line_of_8250(parse_address(name));

	return line >= 0 && !port_is_ours(line) && port_number(line, "type") ? line : -1;
}

static enum status status_for(int err)
{
	return err == -EBUSY ? STATUS_UNAVAILABLE : STATUS_FAULT;
}

/* A script may run it at boot, when 8250 may well not have the address. So that is no fault. */
enum status command_release(const struct arguments *args)
{
	struct ace_errmsg msg;

	require_root("release a port");
	for (const char **name = args->operands; *name; name++) {
		int line = find_8250_port(*name);
		int err = line < 0 ? 0 : release_line(line, NULL, &msg);

		if (err)
			quit(status_for(err), "%s", msg.text);
	}
	return STATUS_OK;
}

static unsigned int option_of(const struct released_port *port, enum ace_option_id id)
{
	const struct serial_struct *serial = &port->serial;
	unsigned int speed = ARRAY_SIZE(speed_flags) - 1, rs485 = port->rs485.flags;

	while (speed && speed_flags[speed] != (serial->flags & ASYNC_SPD_MASK))
		speed--;
	switch (id) {
	case ACE_OPT_RS485:
		if (!(rs485 & SER_RS485_ENABLED))
			return ACE_RS485_OFF;
		return rs485 & SER_RS485_RTS_ON_SEND ? ACE_RS485_HIGH : ACE_RS485_LOW;
	case ACE_OPT_RS485_DELAY_BEFORE:
		return port->rs485.delay_rts_before_send;
	case ACE_OPT_RS485_DELAY_AFTER:
		return port->rs485.delay_rts_after_send;
	case ACE_OPT_RS485_RX_DURING_TX:
		return !!(rs485 & SER_RS485_RX_DURING_TX);
	case ACE_OPT_FIFO:
		return serial->type >= PORT_16550A;
	case ACE_OPT_LOW_LATENCY:
		return !!(serial->flags & ASYNC_LOW_LATENCY);
	case ACE_OPT_FOURPORT:
		return !!(serial->flags & ASYNC_FOURPORT);
	case ACE_OPT_SPD:
		return speed;
	case ACE_OPT_DIVISOR:
		return min(serial->custom_divisor, ACE_MAX_DIVISOR);
	case ACE_OPT_CLOSE_DELAY:
		return serial->close_delay;
	case ACE_OPT_CLOSING_WAIT:
		return serial->closing_wait;
	default:
		return ace_options[id].initial;
	}
}

/* The clock is left to be measured, unless 8250 has been told of an unusual one. */
static struct description describe(const struct released *released)
{
	struct ace_description board = { .board.irq_per_port = true };
	struct ace_board_desc *desc = &board.board;
	struct description text = { };

	if (released->ports[0].card.device.text[0])
		return description_set("pnp", "id", released->ports[0].card.id.text);
	for (size_t i = 0; i < released->count; i++, desc->nr_ports++) {
		const struct released_port *port = &released->ports[i];
		unsigned int clock = port->serial.baud_base * ACE_OVERSAMPLING;

		desc->address[i] = port->serial.port;
		desc->irq[i] = port->serial.irq;
		desc->port_clock[i] = clock == ACE_PC_CLOCK ? 0 : clock;
		desc->rs485[i] = option_of(port, ACE_OPT_RS485);
		for (enum ace_option_id id = 0; id < ACE_NR_OPTIONS; id++) {
			board.options[id][i] = option_of(port, id);
			board.given[ACE_OPTION_KEY(id)] = true;
		}
	}
	text = identity_text(&board, ',');
	complete_description(&text, ',', &board, ACE_NR_KEYS);
	return text;
}

static void take_board(const unsigned int *lines, size_t count)
{
	struct released released = { };
	struct description text;
	struct ace_errmsg msg;
	int err = 0, first;

	for (size_t i = 0; i < count && !err; i++)
		err = release_line(lines[i], &released, &msg);
	if (err) {
		give_back_to_8250(&released);
		quit(status_for(err), "%s", msg.text);
	}
	say("8250 lets go of");
	for (size_t i = 0; i < count; i++)
		say(" ttyS%u", lines[i]);
	say(", which become%s:\n", count > 1 ? "" : "s");
	text = describe(&released);
	first = add_board(text.text);
	if (first < 0) {
		give_back_to_8250(&released);
		quit(STATUS_FAULT, "ttyS%u stays with 8250, since %s was refused: %s", lines[0],
		     text.text, driver_refusal());
	}
	for (size_t i = 0; i < count && !released.ports[i].card.device.text[0]; i++)
		if (!copy_termios(first + i, &released.ports[i].termios))
			complain("ttyS%zu lacks what stty had set: %s", first + i, strerror(errno));
}

static int by_address(const void *one, const void *other)
{
	return port_address(*(unsigned int *)one) - port_address(*(unsigned int *)other);
}

static bool is_on_same_board(unsigned int line, unsigned int next)
{
	unsigned long long irq = port_number(line, "irq");

	return (port_number(next, "port") == port_number(line, "port") + PORT_SPAN ||
		(irq && irq == port_number(next, "irq"))) &&
	       !bus_device_of(line).device.text[0] && !bus_device_of(next).device.text[0];
}

/* Ports at consecutive addresses, or on one IRQ, become one board. */
void take_over(const struct arguments *args)
{
	unsigned int lines[MAX_LINES];
	bool named[MAX_LINES] = { };
	const char *name;
	size_t count = 0;

	for (size_t i = 0; (name = option_at(args, "--take-over", i)); i++) {
		int line = find_8250_port(name);

		if (line < 0 || !port_number(line, "port"))
			quit(STATUS_FAULT,
			     "8250 has no I/O port at %s; /proc/tty/driver/serial lists its own",
			     name);
		refuse_if_in_use(line);
		if (!named[line])
			lines[count++] = line;
		named[line] = true;
	}
	qsort(lines, count, sizeof(*lines), by_address);
	for (size_t first = 0, end; first < count; first = end) {
		for (end = first + 1; end < count && end - first < ACE_BOARD_PORTS; end++)
			if (!is_on_same_board(lines[end - 1], lines[end]))
				break;
		take_board(lines + first, end - first);
	}
}

/* Whether 8250 may claim a port at boot, as a COM port, as one that it had, or on a PnP card. */
bool may_go_to_8250(const struct ace_description *board)
{
	static const unsigned int com_ports[] = { 0x3f8, 0x2f8, 0x3e8, 0x2e8 };
	const struct ace_board_desc *desc = &board->board;

	if (board->pnp_id[0])
		return desc->address[0] && bus_device_of(desc->line).device.text[0];
	for (unsigned int port = 0; port < desc->nr_ports && desc->address[0]; port++) {
		for (size_t i = 0; i < ARRAY_SIZE(com_ports); i++)
			if (desc->address[port] == com_ports[i])
				return true;
		for (unsigned int line = 0; line < MAX_LINES; line++)
			if (desc->address[port] == addresses_of_8250()[line])
				return true;
	}
	return false;
}
