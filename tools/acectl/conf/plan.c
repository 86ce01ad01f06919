// SPDX-License-Identifier: GPL-2.0
/* Ties the file's lines together, and to the machine: which board is which, and has which names. */
#include "conf.h"

/* What must be right before a port first exists: for the probe, or for whatever opens it. */
static const enum ace_option_id early_options[] = {
	ACE_OPT_RS485, ACE_OPT_FOURPORT, ACE_OPT_OPEN_PINS
};

/* A board that counts its own ports keeps as many names as it could need. */
unsigned int lines_of(const struct conf_board *board)
{
	return board->parsed.auto_ports ? ACE_BOARD_PORTS : board->parsed.board.nr_ports;
}

/* Whether the board's EEPROM decides on RS-485, for the ports that the file says nothing of. */
static bool stores_rs485(const struct ace_description *parsed)
{
	return parsed->known && parsed->known->has_interface && !parsed->given[ACE_KEY_INTERFACE] &&
	       !parsed->given[ACE_KEY_RS485];
}

void board_settings(const struct ace_description *parsed, unsigned int channel, bool defaults,
		    int rx_hold, struct settings *settings)
{
	*settings = (struct settings){ };
	for (enum ace_option_id id = 0; id < ACE_NR_OPTIONS; id++) {
		unsigned int value = ace_desc_option(parsed, id, channel);
		bool given = parsed->given[ACE_OPTION_KEY(id)];

		if (id == ACE_OPT_RX_HOLD && !given)
			value = rx_hold;
		if (given || (id == ACE_OPT_RS485 && value) ||
		    (defaults && !(id == ACE_OPT_RS485 && stores_rs485(parsed))))
			settings->value[OPTION_KEY(id)] = option_text(id, value);
	}
}

static const struct conf_port *port_line_for(const struct conf *conf,
					     const struct conf_board *board, unsigned int channel)
{
	for (const struct conf_port *port = conf->ports; port < ports_end(conf); port++)
		if (port->board == board && port->channel == channel)
			return port;
	return NULL;
}

static void add_early_options(struct description *text, const struct conf *conf,
			      const struct conf_board *board)
{
	struct ace_description merged = board->parsed;

	for (unsigned int channel = 0; channel < lines_of(board); channel++) {
		const struct conf_port *port = port_line_for(conf, board, channel);

		for (size_t i = 0; i < ARRAY_SIZE(early_options); i++) {
			enum ace_option_id id = early_options[i];
			const char *const *choices = ace_options[id].choices;
			const char *given = port ? port->settings.value[OPTION_KEY(id)].text : "";
			unsigned int value = ace_desc_option(&board->parsed, id, channel);

			if (*given)
				value = choices ? match_string(choices, -1, given) : atoi(given);
			merged.options[id][channel] = value;
			merged.given[ACE_OPTION_KEY(id)] = true;
			if (id == ACE_OPT_RS485)
				merged.board.rs485[channel] = value;
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(early_options); i++) {
		enum ace_key_id id = ACE_OPTION_KEY(early_options[i]);
		struct description values = key_text(&merged, id);

		if (id == ACE_KEY_RS485 && stores_rs485(&board->parsed))
			continue;
		/* A board that counts its ports takes no list. Its ports are set afterwards. */
		if (merged.auto_ports)
			values = key_text(&board->parsed, id);
		if (merged.auto_ports && id == ACE_KEY_RS485 &&
		    memchr(merged.board.rs485, ACE_RS485_LOW, ACE_BOARD_PORTS))
			values = (struct description){ "low" };
		if (board->parsed.given[id] ||
		    strcmp(values.text, option_text(early_options[i], 0).text))
			*text = description_set(text->text, ace_key(id).name, values.text);
	}
}

struct description text_for_driver(const struct conf *conf, const struct conf_board *board)
{
	struct description text = { }, typed;

	snprintf(typed.text, sizeof(typed.text), "%s", board->parsed.text);
	for (char *rest = typed.text, *setting; (setting = strsep(&rest, ","));) {
		int id = ace_find_key(word_of("%.*s", (int)strcspn(setting, "="), setting).text);

		if (id < ACE_KEY_LINE)
			append(text.text, sizeof(text.text), "%s%s", text.text[0] ? "," : "",
			       setting);
	}
	if (!is_spare(&board->parsed))
		add_early_options(&text, conf, board);
	append(text.text, sizeof(text.text), ",line=%lld,managed=1", max(board->line, 0));
	return text;
}

/* rs485=low rules out the loopback that measures a chip's clock. A live port has had that. */
bool will_guess_clock(const struct conf *conf, const struct conf_board *board)
{
	const struct ace_board_desc *desc = &board->parsed.board;
	unsigned int channels = desc->chip ? ace_variant_find(desc->chip)->channels : 1;
	struct ace_description parsed;
	struct ace_errmsg msg;

	if (!board->live || is_spare(&board->parsed) || board->parsed.control || desc->clock ||
	    ace_parse_desc(text_for_driver(conf, board).text, &parsed, &msg))
		return false;
	for (unsigned int i = 0; i < desc->nr_ports; i += channels)
		if (!desc->port_clock[i] && board->live->now.board.port_clock[i] &&
		    !memchr_inv(parsed.board.rs485 + i, ACE_RS485_LOW,
				min(channels, desc->nr_ports - i)))
			return true;
	return false;
}

static int place_by_address(struct conf *conf, struct conf_port *port, struct ace_errmsg *msg)
{
	bool all_known = conf->nr_boards && conf->driver[DRIVER_ISAPNP] <= 0;
	struct conf_board *board;

	for (board = conf->boards; board < boards_end(conf); board++) {
		const struct ace_description *parsed = &board->parsed;
		int inside = parsed->board.address[0] ?
			     ace_desc_port_at(&parsed->board, port->address) : -ENOENT;

		all_known &= parsed->board.address[0] || is_spare(parsed);
		if (port->address == parsed->control || port->address == parsed->board.address[0]) {
			port->board = board;
			port->channel = port->index;
			if (port->index < lines_of(board))
				return 0;
			return ace_refuse(msg, -EINVAL,
					  "%#llx-%u: the board of line %u has channels 0 to %u",
					  port->address, port->index, board->number,
					  lines_of(board) - 1);
		}
		if (inside >= 0)
			return ace_refuse(msg, -EINVAL,
					  "%#llx is not the board's first address; write %#llx-%d",
					  port->address, parsed->board.address[0], inside);
	}
	/* An address in memory may be that of a device tree's node. */
	if (all_known && port->address <= ACE_LAST_IO)
		return ace_refuse(msg, -EINVAL,
				  "no board line has the address %#llx; correct it, or add the board",
				  port->address);
	return 0;
}

static void place_by_name(struct conf *conf, struct conf_port *port)
{
	struct conf_board *board;

	for (board = conf->boards; board < boards_end(conf); board++) {
		unsigned int channel = port->index - board->line;

		/* The names that ports=auto may not need can be another board's by its line=. */
		if (board->line >= 0 && channel < lines_of(board) &&
		    (!port->board || channel < port->channel)) {
			port->board = board;
			port->channel = channel;
		}
	}
}

static int place_port(struct conf *conf, struct conf_port *port, struct ace_errmsg *msg)
{
	const unsigned int rs485 = OPTION_KEY(ACE_OPT_RS485);
	const struct ace_board_desc *desc;
	struct settings settings;

	port->board = NULL;
	if (!port->address)
		place_by_name(conf, port);
	else if (place_by_address(conf, port, msg))
		return -EINVAL;
	for (const struct conf_port *other = conf->ports; other < port; other++)
		if (port->board ? other->board == port->board && other->channel == port->channel :
				  other->address == port->address && other->index == port->index)
			return ace_refuse(msg, -EINVAL,
					  "line %u is for this port too; join the two",
					  other->number);
	if (!port->board)
		return check_settings(&port->settings, 0, msg);

	desc = &port->board->parsed.board;
	if (stores_rs485(&port->board->parsed) && setting_is(&port->settings, rs485, "low"))
		return ace_refuse(msg, -EINVAL,
				  "rs485=low must be known for all ports at once; give the board interface=");
	board_settings(&port->board->parsed, port->channel, true, 1, &settings);
	if (!has_setting(&settings, rs485))
		settings.value[rs485] = word_of("off");
	/* A port may turn off the RS-485 mode for which its board gives delays. */
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		if (is_rs485_detail(key))
			settings.value[key].text[0] = '\0';
	merge_settings(&settings, &port->settings);
	return check_settings(&settings, desc->port_clock[port->channel % ACE_BOARD_PORTS] ?:
					 desc->clock, msg);
}

void place_ports(struct conf *conf)
{
	struct ace_description parsed;
	struct conf_board *board;
	struct ace_errmsg msg;

	for (struct conf_port *port = conf->ports; port < ports_end(conf); port++)
		if (place_port(conf, port, &msg))
			note_mistake(&conf->mistakes, conf->path, port->number, "%s", msg.text);
	for (board = conf->boards; board < boards_end(conf); board++)
		if (ace_parse_desc(text_for_driver(conf, board).text, &parsed, &msg))
			note_mistake(&conf->mistakes, conf->path, board->number,
				     "with its port lines: %s", msg.text);
}

/* Spare lines stay the file's when a setserial script has filled them. */
bool is_meant(const struct ace_description *parsed, int line, const struct live_board *live)
{
	const struct ace_description *now = &live->now;

	if (!live->described)
		return false;
	if (is_spare(parsed))
		return (line < 0 || line == now->board.line) &&
		       (is_spare(now) ||
			(is_spare(&live->added) && now->board.line == live->first));
	if (!parsed->pnp_id[0])
		return ace_desc_same_board(parsed, now);
	return (!strcmp(parsed->pnp_id, now->pnp_id) ||
		!strcmp(parsed->pnp_id, live->card_id.text)) &&
	       (!parsed->given[ACE_KEY_SERIAL] || parsed->pnp_serial == now->pnp_serial);
}

bool is_in_file(const struct conf *conf, const struct live_board *live)
{
	const struct conf_board *board;

	for (board = conf->boards; board < boards_end(conf); board++)
		if (board->live == live ||
		    (board->live && is_spare(&board->parsed) && board->live->first == live->first &&
		     board->parsed.board.nr_ports == live->count))
			return true;
	return false;
}

/* From the best reason to pair a line of the file with a board, to the least. */
enum likeness { SAME_SERIAL, SAME_LINE, SAME_BOARD, MOVED_BY_SETSERIAL, NR_LIKENESSES };

static bool is_alike(const struct conf_board *board, const struct live_board *live,
		     enum likeness likeness)
{
	if (likeness == MOVED_BY_SETSERIAL)
		return live->described && !live->added.pnp_id[0] &&
		       live->now.board.line == live->first &&
		       ace_desc_same_board(&board->parsed, &live->added);
	if (likeness == SAME_SERIAL ? !board->parsed.given[ACE_KEY_SERIAL] :
				      likeness == SAME_LINE && board->line != live->now.board.line)
		return false;
	return is_meant(&board->parsed, board->line, live);
}

static void pair_boards(struct conf *conf, struct machine *machine)
{
	bool paired[MAX_LINES] = { };
	struct conf_board *board;

	for (board = conf->boards; board < boards_end(conf); board++) {
		board->live = NULL;
		board->line = board->parsed.board.fixed_line ? board->parsed.board.line : -1;
	}
	for (enum likeness likeness = 0; likeness < NR_LIKENESSES; likeness++) {
		for (board = conf->boards; board < boards_end(conf); board++) {
			for (size_t i = 0; i < machine->nr_boards && !board->live; i++) {
				if (!paired[i] && is_alike(board, &machine->boards[i], likeness)) {
					board->live = &machine->boards[i];
					paired[i] = true;
				}
			}
		}
	}
}

/* A card that the driver line's isapnp=1 has taken. At boot it comes after the file's boards. */
bool is_unnamed_card(const struct conf *conf, const struct live_board *live)
{
	return conf->driver[DRIVER_ISAPNP] > 0 && live->now.pnp_id[0] &&
	       !live->added.given[ACE_KEY_MANAGED] && !is_in_file(conf, live);
}

/* The lowest name that 8250 can never use. */
static unsigned int first_free_line(void)
{
	return driver_number("first_line");
}

static void take_lines(bool taken[MAX_LINES], unsigned int first, unsigned int count)
{
	memset(taken + first, true, min(count, MAX_LINES - first));
}

/* Another board may have been given the names that ports=auto did not need. */
static int free_lines(const bool in_file[MAX_LINES], const bool others[MAX_LINES],
		      const struct conf_board *board)
{
	unsigned int count = lines_of(board), needed = count;

	if (board->parsed.auto_ports && board->live)
		needed = board->live->now.board.nr_ports;
	for (unsigned int first = first_free_line(); first + count <= MAX_LINES; first++)
		if (!memchr(in_file + first, true, count) && !memchr(others + first, true, needed))
			return first;
	return -1;
}

/* The numbers depend on the file's order, and not on which of its boards are present. */
void match_boards(struct conf *conf, struct machine *machine)
{
	bool taken[MAX_LINES] = { }, others[MAX_LINES] = { };
	struct conf_board *board;

	read_machine(machine);
	pair_boards(conf, machine);
	for (struct live_board *live = machine->boards;
	     live < machine->boards + machine->nr_boards; live++)
		if (!live->added.given[ACE_KEY_MANAGED] && !is_in_file(conf, live) &&
		    !is_unnamed_card(conf, live))
			take_lines(others, live->now.board.line, live->now.board.nr_ports);
	for (board = conf->boards; board < boards_end(conf); board++)
		if (board->line >= 0)
			take_lines(taken, board->line, board->parsed.board.nr_ports);
	for (board = conf->boards; board < boards_end(conf); board++) {
		if (board->line >= 0)
			continue;
		board->line = free_lines(taken, others, board);
		if (board->line >= 0)
			take_lines(taken, board->line, lines_of(board));
		else
			note_mistake(&conf->mistakes, conf->path, board->number,
				     "no %u names in a row are free from ttyS%u to ttyS%d; take a board out",
				     lines_of(board), first_free_line(), MAX_LINES - 1);
	}
	if (!conf->mistakes.count)
		place_ports(conf);
}

int line_beside_file(const struct conf *conf, const struct machine *machine,
		     const struct ace_description *parsed)
{
	const struct conf_board added = { .parsed = *parsed };
	bool taken[MAX_LINES] = { }, any_absent = false;

	for (unsigned int line = 0; line < MAX_LINES; line++)
		taken[line] = machine->board_of[line];
	for (const struct conf_board *board = conf->boards; board < boards_end(conf); board++) {
		if (board->live)
			continue;
		if (ace_desc_same_board(parsed, &board->parsed) && !taken[board->line] &&
		    parsed->board.nr_ports <= lines_of(board))
			return board->line;
		take_lines(taken, board->line, lines_of(board));
		any_absent = true;
	}
	return any_absent ? free_lines(taken, taken, &added) : -1;
}

void look_up_all_owners(struct conf *conf)
{
	struct ace_errmsg msg;

	for (struct conf_port *port = conf->ports; port < ports_end(conf); port++)
		if (look_up_owners(&port->settings, &msg))
			note_mistake(&conf->mistakes, conf->path, port->number, "%s", msg.text);
}

/* Where the file gives a port's address, that tells it, even if its board is not as described. */
int line_of_channel(const struct conf_board *board, unsigned int channel,
		    const struct machine *machine)
{
	const struct ace_description *parsed = &board->parsed;
	unsigned long long address = parsed->board.address[channel % ACE_BOARD_PORTS];
	const struct live_board *live = board->live;
	unsigned int first, end;

	if (!live)
		return -1;
	first = live->now.board.line;
	end = is_spare(parsed) ? live->first + live->count : first + live->now.board.nr_ports;
	if (parsed->auto_ports)
		address = parsed->board.address[0] + channel * PORT_SPAN;
	if (!address)
		return first + channel < end ? (int)(first + channel) : -1;
	for (unsigned int line = live->first; line < live->first + live->count; line++) {
		const struct ace_board_desc *now = &machine->board_of[line]->now.board;

		if (now->address[(line - now->line) % ACE_BOARD_PORTS] == address)
			return line;
	}
	return -1;
}

int line_of_port(const struct conf_port *port, const struct machine *machine)
{
	const struct live_board *live;

	if (port->board)
		return line_of_channel(port->board, port->channel, machine);
	if (!port->address)
		return machine->board_of[port->index] ? (int)port->index : -1;
	for (live = machine->boards; live < machine->boards + machine->nr_boards; live++)
		if (live->now.board.address[0] == port->address &&
		    port->index < live->now.board.nr_ports)
			return live->now.board.line + port->index;
	return -1;
}

/* The absence of a whole board is reported for the board. */
bool port_is_missing(const struct conf_port *port, const struct machine *machine)
{
	return line_of_port(port, machine) < 0 && (!port->board || port->board->live);
}
