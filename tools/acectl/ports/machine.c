// SPDX-License-Identifier: GPL-2.0
/* Works out, from the driver's facts in sysfs, which descriptions would give the present ports. */
#include <linux/tty_flags.h>

#include "ports.h"

/* The file has what a search found, or a control block gave. */
static void read_wiring(unsigned int line, struct ace_board_desc *desc)
{
	char text[SYSFS_SIZE], *second;
	struct description status, enable;

	read_board_file(line, "wiring", text);
	status = description_get(text, "status");
	enable = description_get(text, "enable");
	if (description_get(text, "out2").text[0])
		desc->out2 = ACE_OUT2_CLEAR;
	desc->status[0] = strtoull(status.text, NULL, 0);
	second = strchr(status.text, ':');
	desc->status[1] = second ? strtoull(second + 1, NULL, 0) : 0;
	desc->status_type = max(match_string(ace_status_types, -1,
					     description_get(text, "status_type").text), 0);
	desc->enable = strtoull(enable.text, &second, 0);
	desc->enable_value = *second ? strtoull(second + 1, NULL, 0) : 0;
}

static void read_card(struct live_board *board)
{
	unsigned long long address = port_number(board->first, "board_address");
	char text[SYSFS_SIZE];

	read_board_file(board->first, "../id", text);
	board->card_id = word_of("%s", text);
	read_board_file(board->first, "../serial", text);
	board->now.pnp_serial = strtoul(text, NULL, 0);
	board->now.given[ACE_KEY_SERIAL] = true;
	read_board_file(board->first, "../resources", text);
	for (char *rest = text, *entry; (entry = strsep(&rest, "\n"));)
		if (description_address(entry) == address)
			board->card_irq = atoi(description_get(entry, "irq").text);
}

static void read_port(unsigned int line, struct ace_description *now, unsigned int index)
{
	struct ace_board_desc *desc = &now->board;
	struct ace_option_values options;

	desc->address[index] = port_address(line);
	desc->irq[index] = port_number(line, "irq_missing") ? ACE_IRQ_AUTO :
							      port_number(line, "irq");
	desc->port_clock[index] = port_number(line, "clock_assumed") ? 0 :
								       port_number(line, "uartclk");
	desc->skip_test |= !!(port_number(line, "flags") & ASYNC_SKIP_TEST);
	read_options(line, &options);
	desc->rs485[index] = options.value[ACE_OPT_RS485];
	for (enum ace_option_id id = 0; id < ACE_NR_OPTIONS; id++) {
		now->options[id][index] = options.value[id];
		now->given[ACE_OPTION_KEY(id)] = true;
	}
}

static void read_ports(struct ace_description *now, unsigned int first, unsigned int count)
{
	now->auto_ports = false;
	now->auto_status = false;
	now->board.nr_ports = count;
	now->board.fixed_line = true;
	now->board.line = first;
	now->board.irq_per_port = true;
	now->board.clock = 0;
	now->board.skip_test = false;
	for (unsigned int i = 0; i < count && !is_spare(now); i++)
		read_port(first + i, now, i);
}

/* Only setserial can empty a line, or move it. */
static bool is_in_place(unsigned int line)
{
	return port_number(line, "type") && port_address(line) == port_number(line, "board_port");
}

/* Describes one port by itself, or the run of empty spare lines that it starts. */
static void read_piece(struct live_board *piece, unsigned int line)
{
	const struct ace_description *whole = &piece->added;
	struct ace_description *now = &piece->now;
	struct ace_board_desc *desc = &now->board;
	unsigned int count = 1;

	*now = (struct ace_description){ .board = {
		.mmio = whole->board.mmio, .shift = whole->board.shift,
		.io_width = whole->board.io_width, .big_endian = whole->board.big_endian,
	} };
	now->given[ACE_KEY_SPARE] = !port_number(line, "type");
	while (is_spare(now) && line + count < piece->first + piece->count &&
	       !port_number(line + count, "type"))
		count++;
	read_ports(now, line, count);
	if (is_spare(now))
		return;
	/* setserial takes a UART that has no loopback, and a description must be told. */
	desc->skip_test |= !is_in_place(line) && port_number(line, "no_loopback");
	if (!is_in_place(line))
		return;
	desc->chip = whole->board.chip;
	desc->out2 = whole->board.out2;
	if (whole->board.console == line - piece->first)
		memcpy(desc->console_options, whole->board.console_options,
		       sizeof(desc->console_options));
}

static void read_whole_board(struct live_board *board, unsigned int first)
{
	char text[SYSFS_SIZE];
	struct ace_errmsg msg;

	*board = (struct live_board){
		.first = first, .count = count_ports_from(first), .displaced = -1
	};
	board->described = read_board_file(first, "description", text) &&
			   !ace_parse_desc(text, &board->added, &msg);
	board->now = board->added;
	if (board->now.pnp_id[0])
		read_card(board);
	else if (board->described)
		read_wiring(first, &board->now.board);
	read_ports(&board->now, first, board->count);
	for (unsigned int line = first; line < first + board->count; line++)
		if (!is_in_place(line))
			board->displaced = line;
}

/* Returns the number of lines. A board whose ports depend on each other stays whole. */
static unsigned int read_board(struct machine *machine, unsigned int first)
{
	struct live_board whole;
	const struct ace_description *now = &whole.now;

	read_whole_board(&whole, first);
	if (whole.displaced < 0 || !whole.described || now->pnp_id[0] || now->control ||
	    now->board.status[0] || now->board.enable) {
		machine->boards[machine->nr_boards++] = whole;
		return whole.count;
	}
	whole.displaced = -1;
	for (unsigned int line = first; line < first + whole.count;) {
		struct live_board *piece = &machine->boards[machine->nr_boards++];

		*piece = whole;
		read_piece(piece, line);
		line += piece->now.board.nr_ports;
	}
	return whole.count;
}

void read_machine(struct machine *machine)
{
	machine->nr_boards = 0;
	memset(machine->board_of, 0, sizeof(machine->board_of));
	for (unsigned int line = 0; line < MAX_LINES;)
		line += port_is_ours(line) ? read_board(machine, line) : 1;
	for (size_t i = 0; i < machine->nr_boards; i++) {
		const struct ace_board_desc *desc = &machine->boards[i].now.board;

		for (unsigned int port = 0; port < desc->nr_ports; port++)
			machine->board_of[desc->line + port] = &machine->boards[i];
	}
}

void lasting_description(const struct live_board *board, struct ace_description *lasting)
{
	const struct ace_description *added = &board->added;
	struct ace_board_desc *desc = &lasting->board;

	*lasting = board->now;
	if (lasting->pnp_id[0] && added->board.irq[0] == ACE_IRQ_AUTO &&
	    desc->irq[0] == board->card_irq)
		desc->irq[0] = ACE_IRQ_AUTO;
	if (lasting->control && !added->given[ACE_KEY_IO])
		memset(desc->address, 0, sizeof(desc->address));
	if (lasting->control && !added->given[ACE_KEY_STATUS])
		memset(desc->status, 0, sizeof(desc->status));
}

struct description describe_board_of(unsigned int line)
{
	struct description text = { };
	struct ace_description lasting;
	struct live_board board;

	read_whole_board(&board, line - port_number(line, "channel"));
	if (!board.described || board.displaced >= 0)
		return text;
	lasting_description(&board, &lasting);
	text = identity_text(&lasting, ',');
	complete_description(&text, ',', &lasting, ACE_NR_KEYS);
	return text;
}

int open_line_of(const struct live_board *board)
{
	for (unsigned int line = board->first; line < board->first + board->count; line++)
		if (port_is_open(line))
			return line;
	return -1;
}

bool delete_board(const struct live_board *board)
{
	struct word address = port_word(board->first, "board_address");

	return write_driver("delete_board", board->added.pnp_id[0] ? address.text :
								     port_name(board->first).text);
}

/* An active TL16PNP550A need not answer during a search for cards. */
bool has_open_card(const struct machine *machine)
{
	for (size_t i = 0; i < machine->nr_boards; i++)
		if (machine->boards[i].now.pnp_id[0] && open_line_of(&machine->boards[i]) >= 0)
			return true;
	return false;
}

void warn_of_assumed_clock(unsigned int first, unsigned int count)
{
	for (unsigned int line = first; line < first + count; line++) {
		if (!port_number(line, "clock_assumed"))
			continue;
		complain("ttyS%u: %s; %llu Hz is a guess", line,
			 "the clock cannot be measured, so the board needs clock=, as marked on its crystal",
			 port_number(line, "uartclk"));
		return;
	}
}
