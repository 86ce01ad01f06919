// SPDX-License-Identifier: GPL-2.0
/* acectl apply makes the machine match the file, and acectl check shows how they differ. */
#include <spawn.h>
#include <sys/wait.h>

#include "setup.h"

#define UNCHANGED	"nothing was changed"

static struct machine machine;
/* For each board of the file, what the driver had been given for it, if that was deleted. */
static struct description replaced[MAX_LINES];
static unsigned int nr_changes, nr_failures;

static __printf(3, 4) void fail(const struct conf *conf, unsigned int number, const char *format,
				...)
{
	va_list args;

	tell("%s: ", place_in(conf, number).text);
	va_start(args, format);
	vtell(format, args);
	va_end(args);
	tell("\n");
	nr_failures++;
}

/* Whether it is kmod's or BusyBox's, modprobe may be outside the caller's PATH. */
static bool run_modprobe(const char **argv)
{
	const char *path = getenv("PATH") ?: "/bin";
	int status = -1;
	pid_t pid;

	setenv("PATH", text_of("%s:/sbin:/usr/sbin", path), true);
	errno = posix_spawnp(&pid, argv[0], NULL, NULL, (char **)argv, environ);
	if (errno)
		quit(STATUS_UNAVAILABLE, "modprobe: %s; load ace_uart yourself", strerror(errno));
	return waitpid(pid, &status, 0) == pid && !status;
}

/* The file's cards are taken later, so that they do not get the names of its boards. */
static void load_driver(const struct conf *conf)
{
	const struct modprobe *modprobe = read_modprobe();
	const char *argv[5] = { "modprobe", "ace_uart" }, **next = argv + 2;
	struct ace_errmsg msg;

	for (size_t i = 0; i < modprobe->nr_released; i++)
		if (release_address(modprobe->released[i], NULL, &msg))
			complain("%s", msg.text);
	if (!modprobe_gives_ports(conf))
		*next++ = "isapnp=0";
	if (conf->driver[DRIVER_RX_HOLD] >= 0)
		*next++ = conf->driver[DRIVER_RX_HOLD] ? "rx_hold=1" : "rx_hold=0";
	if (!run_modprobe(argv))
		quit(STATUS_UNAVAILABLE,
		     "the driver did not load; install it for this kernel, or see acectl doctor and the kernel's log");
}

/* A rate is checked before any change wherever the clock is known by then. */
static void check_rates(struct conf *conf)
{
	struct ace_errmsg msg;

	for (struct conf_port *port = conf->ports; port < ports_end(conf); port++) {
		int line = line_of_port(port, &machine);
		struct settings settings = { };

		if (line < 0 || (port->board && board_differs(port->board)))
			continue;
		/* A device tree may have given the RS-485 mode. */
		if (!port->board && !port_shows(line, "flow_control", "rs485"))
			settings.value[OPTION_KEY(ACE_OPT_RS485)] = word_of("off");
		merge_settings(&settings, &port->settings);
		if (check_settings(&settings, port_number(line, "uartclk"), &msg))
			note_mistake(&conf->mistakes, conf->path, port->number, "%s", msg.text);
	}
}

static bool delete_if_closed(const struct conf *conf, unsigned int number,
			     const struct live_board *live)
{
	struct word title = board_title(&live->now);
	int open_line = open_line_of(live);

	/* It has gone with another piece of its board. */
	if (!port_is_ours(live->first))
		return false;
	if (open_line >= 0) {
		fail(conf, number,
		     "%s: it stays as it is, since ttyS%d is open; close that, and apply again",
		     title.text, open_line);
		return false;
	}
	if (!delete_board(live)) {
		fail(conf, number, "%s: %s", title.text, driver_refusal());
		return false;
	}
	if (!number)
		say("%s: removed\n", title.text);
	nr_changes++;
	return true;
}

static void fail_to_search(const struct conf *conf, const struct conf_board *board)
{
	fail(conf, board->number,
	     "%s: a search for it could disturb an open card; close that, and apply again",
	     board_title(&board->parsed).text);
}

static bool has_card_in_the_way(const struct conf *conf)
{
	for (const struct conf_board *board = conf->boards; board < boards_end(conf); board++)
		for (unsigned int i = 0; i < board->parsed.board.nr_ports; i++)
			if (machine.board_of[board->line + i] &&
			    is_unnamed_card(conf, machine.board_of[board->line + i]))
				return true;
	return false;
}

/* The file's boards that are still absent are refused again later. */
static void delete_boards(const struct conf *conf)
{
	bool may_search = !has_open_card(&machine);

	write_driver("delete_board", "refused");
	for (size_t i = 0; i < conf->nr_boards; i++) {
		const struct conf_board *board = &conf->boards[i];

		if (!board->live || !board_differs(board))
			continue;
		if (board->parsed.pnp_id[0] && !may_search)
			fail_to_search(conf, board);
		else if (delete_if_closed(conf, board->number, board->live))
			replaced[i] = description_set(board->live->added.text, "line",
						      word_of("%u", board->live->first).text);
	}
	for (const struct live_board *live = machine.boards;
	     live < machine.boards + machine.nr_boards; live++)
		if (is_unnamed_card(conf, live) ? may_search && has_card_in_the_way(conf) :
		    live->added.given[ACE_KEY_MANAGED] && !is_in_file(conf, live))
			delete_if_closed(conf, 0, live);
	forget_absent_nodes();
}

/* If its new form is refused, a board comes back as it was. */
static void add_file_board(const struct conf *conf, const struct conf_board *board)
{
	const char *before = replaced[board - conf->boards].text;
	struct word title = board_title(&board->parsed);
	struct released released = { };
	struct ace_errmsg msg;
	unsigned int count;

	if (board->parsed.pnp_id[0] && has_open_card(&machine))
		return fail_to_search(conf, board);
	if (board->take_over && release_board(&board->parsed, &released, &msg))
		fail(conf, board->number, "%s: %s", title.text, msg.text);
	if (!write_driver("new_board", text_for_driver(conf, board).text)) {
		fail(conf, board->number, "%s: %s%s", title.text, driver_refusal(),
		     !board->take_over && line_of_8250(board->parsed.board.address[0]) >= 0 ?
		     ", or add " TAKE_OVER : "");
		give_back_to_8250(&released);
		if (*before)
			write_driver("new_board", before);
		return;
	}
	if (board->parsed.auto_ports)
		give_back_to_8250(&released);
	count = count_ports_from(board->line);
	say("%s: ttyS%d", title.text, board->line);
	say(count > 1 ? " to ttyS%u\n" : "\n", board->line + count - 1);
	warn_of_assumed_clock(board->line, count);
	nr_changes++;
}

static void show_changes(unsigned int line, const struct settings *changes)
{
	bool any = false;

	for (unsigned int key = 0; key < NR_PORT_KEYS; key++) {
		if (!has_setting(changes, key))
			continue;
		say("%s %s=%s", any ? "" : word_of("ttyS%u:", line).text, port_key_name(key),
		    changes->value[key].text);
		any = true;
	}
	say("%s", any ? "\n" : "");
	nr_changes += any;
}

static void change_ports(const struct conf *conf)
{
	struct port_plan *plans = plan_ports(conf, &machine);
	struct ace_errmsg msg;

	for (const struct conf_port *port = conf->ports; port < ports_end(conf); port++)
		if (port_is_missing(port, &machine))
			fail(conf, port->number, "the driver has no such port; see acectl list");
	/* Two ports may exchange their names. */
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (has_setting(&plans[line].changes, KEY_NAME))
			remove_name(line);
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		struct port_plan *plan = &plans[line];

		if (!machine.board_of[line])
			continue;
		/* A rate that the clock cannot give costs the port none of its other settings. */
		if (check_settings(&plan->changes, port_number(line, "uartclk"), &msg)) {
			fail(conf, plan->number, "ttyS%u: %s", line, msg.text);
			plan->changes.value[KEY_BAUD].text[0] = '\0';
		}
		if (change_node(line, &plan->wanted, &plan->changes, &msg) |
		    change_settings(line, &plan->changes, &msg))
			fail(conf, plan->number, "ttyS%u: %s", line, msg.text);
		else
			show_changes(line, &plan->changes);
	}
}

static void apply(struct conf *conf)
{
	int burst = driver_setting(conf, DRIVER_BURST);
	const struct conf_board *board;

	lock_driver();
	match_boards(conf, &machine);
	check_rates(conf);
	quit_on_mistakes(conf, UNCHANGED);

	if (parameter_is_on("burst") != burst && set_parameter("burst", burst)) {
		say("driver: burst=%d\n", burst);
		nr_changes++;
	}
	forget_removals();
	delete_boards(conf);
	match_boards(conf, &machine);
	/* A line with a serial number has the first claim to its card. */
	for (int by_serial = 1; by_serial >= 0; by_serial--)
		for (board = conf->boards; board < boards_end(conf); board++)
			if (!board->live && board->parsed.given[ACE_KEY_SERIAL] == by_serial)
				add_file_board(conf, board);
	if (conf->driver[DRIVER_ISAPNP] > 0 && !has_open_card(&machine) &&
	    !write_driver("take_cards", "1"))
		fail(conf, conf->driver_number, "%s", driver_refusal());
	match_boards(conf, &machine);
	change_ports(conf);
	for (board = conf->boards; board < boards_end(conf); board++)
		if (will_guess_clock(conf, board))
			fail(conf, board->number, "%s: " NEEDS_CLOCK "; acectl save adds that",
			     board_title(&board->parsed).text);
}

/* An initramfs may have loaded the driver, or the boards, that were installed when it was made. */
static bool is_stale(const struct conf *conf)
{
	bool described = false;

	if (version_mismatch())
		return true;
	read_machine(&machine);
	for (size_t i = 0; i < machine.nr_boards; i++) {
		if (machine.boards[i].added.given[ACE_KEY_MANAGED])
			return false;
		described |= machine.boards[i].described;
	}
	return described && conf->data && !modprobe_gives_ports(conf);
}

enum status command_apply(const struct arguments *args)
{
	bool boot = option_value(args, "--boot");
	struct conf *conf = read_conf(args->operands[0]);
	bool has_lines = conf->nr_boards || conf->nr_ports || conf->driver[DRIVER_ISAPNP] > 0;

	if (conf->data || boot)
		require_root("apply the file");
	look_up_all_owners(conf);
	if (boot && driver_is_loaded() && !conf->mistakes.count && is_stale(conf) &&
	    !run_modprobe((const char *[]){ "modprobe", "-r", "ace_uart", NULL }))
		require_driver();
	if (!driver_is_loaded() &&
	    ((has_lines && !conf->mistakes.count) || (boot && modprobe_gives_ports(conf))))
		load_driver(conf);
	quit_on_mistakes(conf, UNCHANGED);
	if (conf->data && driver_is_loaded())
		apply(conf);
	if (!nr_changes && !nr_failures)
		say(conf->data ? "%s: there is nothing to change.\n" :
				 "There is no %s, so there is nothing to apply.\n", conf->path);
	return nr_failures ? STATUS_FAULT : STATUS_OK;
}

static void print_difference(const struct conf *conf, unsigned int number, const char *subject,
			     const char *difference, const char *mend)
{
	say("%s: %s: %s\n", place_in(conf, number).text, subject, difference);
	json_open(NULL, '{');
	json_value("line", number ? "%u" : "null", number);
	json_text("subject", "%s", subject);
	json_text("difference", "%s", difference);
	json_close();
}

static void report_mistakes(const struct conf *conf)
{
	if (!conf->mistakes.count)
		return;
	json_open(NULL, '{');
	json_open("mistakes", '[');
	for (size_t i = 0; i < conf->mistakes.count; i++)
		json_text(NULL, "%s", conf->mistakes.text[i]);
	json_close();
	json_bool("matches", false);
	quit_on_mistakes(conf, "the file cannot be applied");
}

enum status command_check(const struct arguments *args)
{
	const char *path = args->operands[0];
	bool syntax = option_value(args, "--syntax");
	struct conf *conf = read_conf(syntax && !path ? CONF_FILE : path);
	unsigned int count;

	report_mistakes(conf);
	if (!syntax) {
		require_root("compare the file with the machine, unless --syntax is given");
		if (driver_is_loaded())
			lock_driver();
		look_up_all_owners(conf);
		match_boards(conf, &machine);
		report_mistakes(conf);
	}
	json_open(NULL, '{');
	json_open("differences", '[');
	count = syntax ? 0 : compare(conf, &machine, print_difference);
	json_close();
	json_bool("matches", !count);
	json_close();
	if (count)
		return STATUS_FAULT;
	if (syntax)
		say("%s has no mistake.\n", conf->path);
	else if (conf->data)
		say("The machine matches %s.\n", conf->path);
	else
		say("There is no %s, and no board that needs it.\n", conf->path);
	return STATUS_OK;
}
