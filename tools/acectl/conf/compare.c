// SPDX-License-Identifier: GPL-2.0
/* The differences between the file and the machine. */
#include "conf.h"

#define APPLY	"acectl apply"
#define SAVE	"acectl save"

struct comparison {
	const struct conf *conf;
	report_t *report;
	unsigned int count;
};

static const char *or_none(const char *value)
{
	return *value && strcmp(value, UNSET) ? value : "none";
}

/*
 * Where the file says auto, what was found is right. But a value from an earlier form of the file
 * was not found, and neither was polling, or a clock other than the measured one.
 */
static void accept_irqs_and_clocks(struct ace_description *wanted, const struct live_board *live)
{
	const struct ace_board_desc *added = &live->added.board, *now = &live->now.board;
	bool managed = live->added.given[ACE_KEY_MANAGED];
	const struct ace_board_desc file = wanted->board;
	struct ace_board_desc *desc = &wanted->board;

	desc->irq_per_port = true;
	desc->clock = 0;
	for (unsigned int i = 0; i < desc->nr_ports; i++) {
		unsigned int port = min(i, now->nr_ports - 1), present = now->port_clock[port];
		unsigned int measured = port_number(now->line + port, "measured_clock");
		unsigned int clock = file.port_clock[i] ?: file.clock;
		bool clock_given = added->port_clock[i] ?: added->clock;
		bool irq_given = added->irq[added->irq_per_port ? i : 0] != ACE_IRQ_AUTO;
		bool is_right = !measured || ace_same_clock(measured, present) || wanted->control;
		int irq = file.irq[file.irq_per_port ? i : 0];

		desc->irq[i] = irq;
		if (irq == ACE_IRQ_AUTO ? !(managed && irq_given) && now->irq[port] :
					  irq == 2 && now->irq[port] == 9)
			desc->irq[i] = now->irq[port];
		/* setserial rounds a clock to its baud_base. */
		desc->port_clock[i] = clock;
		if (clock ? clock / ACE_OVERSAMPLING == present / ACE_OVERSAMPLING :
			    !(managed && clock_given) && is_right)
			desc->port_clock[i] = present;
	}
}

/* Fills in, from the machine, what the file leaves to a search or to the board itself. */
static void accept_findings(struct ace_description *wanted, const struct live_board *live)
{
	const struct ace_description *added = &live->added;
	const struct ace_board_desc *now = &live->now.board;
	bool searched = wanted->auto_ports || wanted->auto_status;
	struct ace_board_desc *desc = &wanted->board;
	bool managed = added->given[ACE_KEY_MANAGED];

	if (wanted->auto_ports && (!managed || added->auto_ports)) {
		wanted->auto_ports = false;
		desc->nr_ports = now->nr_ports;
		for (unsigned int i = 1; i < now->nr_ports; i++)
			desc->address[i] = now->address[i];
	}
	if (!desc->address[0] && !(managed && added->given[ACE_KEY_IO]))
		memcpy(desc->address, now->address, sizeof(now->address));
	if (wanted->auto_status ? !managed || added->auto_status :
				  wanted->control && !wanted->given[ACE_KEY_STATUS]) {
		wanted->auto_status = false;
		memcpy(desc->status, now->status, sizeof(now->status));
		desc->status_type = now->status_type;
	}
	if (searched && !wanted->given[ACE_KEY_OUT2] && now->out2 == ACE_OUT2_CLEAR)
		desc->out2 = now->out2;
	if (searched && !desc->enable) {
		desc->enable = now->enable;
		desc->enable_value = now->enable_value;
	}
	accept_irqs_and_clocks(wanted, live);
}

/* Returns the first key from @id on that differs, with both values in @msg; or ACE_NR_KEYS. */
static enum ace_key_id next_difference(const struct conf_board *board, enum ace_key_id id,
				       struct ace_errmsg *msg)
{
	const struct live_board *live = board->live;
	struct ace_description wanted = board->parsed, now = live->now;

	wanted.board.fixed_line = true;
	wanted.board.line = board->line;
	if (!is_spare(&wanted)) {
		accept_findings(&wanted, live);
	} else if (is_spare(&live->added) && live->count == wanted.board.nr_ports) {
		now = live->added;
		now.board.fixed_line = true;
		now.board.line = live->first;
	}
	for (; id <= ACE_KEY_LINE; id++) {
		struct description file = key_text(&wanted, id), machine = key_text(&now, id);

		if (id != ACE_KEY_ID && id != ACE_KEY_SERIAL && strcmp(file.text, machine.text))
			return ace_refuse(msg, id, "%s is %.100s, and the file has %.100s",
					  ace_key(id).name, or_none(machine.text),
					  or_none(file.text));
	}
	return ACE_NR_KEYS;
}

bool board_differs(const struct conf_board *board)
{
	struct ace_errmsg unused;

	return board->live->displaced >= 0 || next_difference(board, 0, &unused) < ACE_NR_KEYS;
}

int driver_setting(const struct conf *conf, enum driver_key key)
{
	if (conf->driver[key] >= 0)
		return conf->driver[key];
	return read_modprobe()->driver[key] >= 0 ? read_modprobe()->driver[key] :
						   driver_defaults[key];
}

/* While a port is open, the options that the file does not give are its program's. */
static void plan_board(const struct conf *conf, const struct conf_board *board,
		       const struct machine *machine, struct port_plan *plans)
{
	for (unsigned int i = 0; i < lines_of(board) && !is_spare(&board->parsed); i++) {
		int line = line_of_channel(board, i, machine);

		if (line < 0)
			continue;
		plans[line].number = board->number;
		board_settings(&board->parsed, board->parsed.auto_ports ? 0 : i,
			       !port_is_open(line), driver_setting(conf, DRIVER_RX_HOLD),
			       &plans[line].wanted);
	}
}

struct port_plan *plan_ports(const struct conf *conf, const struct machine *machine)
{
	static struct port_plan plans[MAX_LINES];

	memset(plans, 0, sizeof(plans));
	for (size_t i = 0; i < conf->nr_boards; i++)
		plan_board(conf, &conf->boards[i], machine, plans);
	for (size_t i = 0; i < conf->nr_ports; i++) {
		int line = line_of_port(&conf->ports[i], machine);

		if (line >= 0) {
			plans[line].number = conf->ports[i].number;
			merge_settings(&plans[line].wanted, &conf->ports[i].settings);
		}
	}
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		struct port_plan *plan = &plans[line];

		if (!machine->board_of[line])
			continue;
		complete_node_settings(&plan->wanted);
		read_settings(line, &plan->present);
		plan->changes = plan->wanted;
		/* A program has hung up, and any rate would raise DTR again. */
		if (setting_is(&plan->present, KEY_BAUD, "0") && port_is_open(line))
			plan->changes.value[KEY_BAUD].text[0] = '\0';
		keep_changes(line, &plan->changes, &plan->present);
	}
	return plans;
}

static __printf(5, 6) void differ(struct comparison *comparison, unsigned int number,
				  struct word subject, const char *mend, const char *format, ...)
{
	char text[SYSFS_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	comparison->report(comparison->conf, number, subject.text, text, mend);
	comparison->count++;
}

static void compare_board(struct comparison *comparison, const struct conf_board *board)
{
	struct word title = board_title(&board->parsed);
	struct refusal refusal;
	struct ace_errmsg msg;

	if (!board->live) {
		for (size_t i = 0; read_refusal(i, &refusal); i++)
			if (ace_desc_same_board(&refusal.parsed, &board->parsed))
				return differ(comparison, board->number, title, APPLY,
					      "it was refused: %s", refusal.reason.text);
		return differ(comparison, board->number, title, APPLY,
			      "the driver does not have it");
	}
	if (board->live->displaced >= 0)
		return differ(comparison, board->number, title, APPLY,
			      "setserial has taken ttyS%d off it", board->live->displaced);
	for (enum ace_key_id id = 0; (id = next_difference(board, id, &msg)) < ACE_NR_KEYS; id++)
		differ(comparison, board->number, title, APPLY, "%s", msg.text);
	if (will_guess_clock(comparison->conf, board))
		differ(comparison, board->number, title, SAVE, NEEDS_CLOCK);
}

static void compare_other_boards(struct comparison *comparison, const struct machine *machine)
{
	const struct conf *conf = comparison->conf;

	for (const struct live_board *live = machine->boards;
	     live < machine->boards + machine->nr_boards; live++) {
		bool managed = live->added.given[ACE_KEY_MANAGED];

		if (live->described && !is_in_file(conf, live) &&
		    (managed || !live->now.pnp_id[0] || !driver_setting(conf, DRIVER_ISAPNP)))
			differ(comparison, 0, board_title(&live->now), managed ? APPLY : SAVE,
			       "the machine has it, from ttyS%u on, and the file does not",
			       live->now.board.line);
	}
}

static void compare_ports(struct comparison *comparison, const struct machine *machine)
{
	const struct conf *conf = comparison->conf;
	const struct port_plan *plans = plan_ports(conf, machine);

	for (const struct conf_port *port = conf->ports; port < ports_end(conf); port++)
		if (port_is_missing(port, machine))
			differ(comparison, port->number,
			       port->address ? word_of("%#llx-%u", port->address, port->index) :
					       port_name(port->index),
			       "acectl list", "the driver has no such port");
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		const struct port_plan *plan = &plans[line];

		for (unsigned int key = 0; key < NR_PORT_KEYS; key++) {
			const char *now = plan->present.value[key].text;
			const char *file = plan->changes.value[key].text;

			if (*file)
				differ(comparison, plan->number, port_name(line), APPLY,
				       "%s is %s, and the file has %s", port_key_name(key),
				       or_none(now), or_none(file));
		}
	}
}

unsigned int compare(const struct conf *conf, const struct machine *machine, report_t *report)
{
	struct comparison comparison = { conf, report, 0 };
	int burst = driver_setting(conf, DRIVER_BURST);

	if (driver_is_loaded() && parameter_is_on("burst") != burst)
		differ(&comparison, conf->driver_number, word_of("driver"), APPLY,
		       "burst is %d, and the file has %d", !burst, burst);
	for (size_t i = 0; i < conf->nr_boards; i++)
		compare_board(&comparison, &conf->boards[i]);
	compare_other_boards(&comparison, machine);
	compare_ports(&comparison, machine);
	return comparison.count;
}

struct description place_in(const struct conf *conf, unsigned int number)
{
	struct description place = { };

	append(place.text, sizeof(place.text), number ? "%s:%u" : "%s", conf->path, number);
	return place;
}
