// SPDX-License-Identifier: GPL-2.0
/* acectl scan: has the driver look for boards, and explains what it finds. */
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "setup.h"

#define PROGRESS_US	100000
/* Where progress cannot be overwritten, it gets a line for each this many percent. */
#define PROGRESS_STEP	20
#define MAX_CLAIMS	256
/* The driver's limit on a scan. */
#define MAX_BOARDS	64

struct request {
	struct description text;	/* for the driver */
	struct ace_scan_request parsed;
	bool yes, add;
};

static bool unload_at_exit;

static struct request parse_request(const struct arguments *args)
{
	struct request request = {
		.yes = option_value(args, "--yes"), .add = option_value(args, "--add")
	};
	struct ace_errmsg msg;

	append(request.text.text, sizeof(request.text), "%s", args->operands[0] ?: "0x100-0x3ff");
	/* The options that take a value are the driver's keys. */
	for (const struct setting *option = args->options; option->key; option++)
		if (!strcmp(option->key, "--exclude") || !strcmp(option->key, "--status"))
			append(request.text.text, sizeof(request.text), ",%s=%s",
			       option->key + strlen("--"), option->value);
	if (ace_parse_scan(request.text.text, &request.parsed, &msg))
		quit(STATUS_USAGE, "%s", msg.text);
	return request;
}

static void ask(const struct request *request)
{
	char line[WORD_SIZE] = "";
	const char *answer;

	tell("A scan reads one I/O address in eight from %#x to %#x, unless a driver has it.\n",
	     request->parsed.ports.first, request->parsed.ports.last);
	if (request->parsed.status.first)
		tell("It also reads every such address from %#x to %#x.\n",
		     request->parsed.status.first, request->parsed.status.last);
	tell("That can upset a card that has no kernel driver: it may start or stop a watchdog,\n"
	     "update a DAC's outputs, or reset a network card. --exclude FIRST-LAST spares one.\n"
	     "Go on? [y/N] ");
	answer = strim(fgets(line, sizeof(line), stdin) ?: line);
	if (strcasecmp(answer, "y") && strcasecmp(answer, "yes"))
		quit(STATUS_FAULT, "nothing was scanned; answer y, or give --yes");
}

static void unload_driver(void)
{
	if (unload_at_exit && system("rmmod ace_uart"))
		complain("ace_uart stays loaded");
}

/* The driver does the scanning. It is unloaded again, unless it gets a board. */
static void load_driver(bool to_stay)
{
	if (driver_is_loaded())
		return;
	/* The file's boards would otherwise be found again, and get other names. */
	if (to_stay && !access(CONF_FILE, F_OK))
		require_driver();
	/* The user's configuration takes boards and cards, and may name only boards that fail. */
	if ((!to_stay || system("modprobe -q ace_uart")) &&
	    system("insmod \"$(modinfo -F filename ace_uart)\" isapnp=0"))
		quit(STATUS_UNAVAILABLE,
		     "ace_uart cannot be loaded; install it, or run 'insmod ace_uart.ko'");
	unload_at_exit = true;
	atexit(unload_driver);
}

static void print_progress(unsigned int percent)
{
	tell("Scanning: %3u%%%s", percent, isatty(STDERR_FILENO) && percent < 100 ? "\r" : "\n");
}

static __noreturn void follow_progress(void)
{
	unsigned int step = isatty(STDERR_FILENO) ? 1 : PROGRESS_STEP, shown = 0, percent;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;; usleep(PROGRESS_US)) {
		percent = driver_number("scan_progress");
		if (percent / step > shown / step) {
			shown = percent;
			print_progress(percent);
		}
	}
}

/* With a handler, a signal ends the scan and not acectl, which then tidies up. */
static void interrupt_scan(int number)
{
	(void)number;
}

static void run_scan(const struct request *request, char *report, size_t size)
{
	pid_t follower;
	bool done;

	lock_driver();
	print_progress(0);
	follower = fork();
	if (!follower)
		follow_progress();
	signal(SIGINT, interrupt_scan);
	signal(SIGTERM, interrupt_scan);
	done = write_driver("scan", request->text.text);
	signal(SIGINT, SIG_DFL);
	signal(SIGTERM, SIG_DFL);
	if (follower > 0 && !kill(follower, SIGKILL))
		waitpid(follower, NULL, 0);

	read_driver("scan", report, size);
	if (!done)
		quit(STATUS_FAULT, "%s", driver_refusal());
	print_progress(100);
}

/* Gives a list with one value a port. "auto" stands for what could not be found. */
static void json_port_values(const char *key, const char *values, unsigned int nr_ports)
{
	json_open(key, '[');
	while (nr_ports--) {
		json_value(NULL, atoi(values) ? "%d" : "null", atoi(values));
		values = strchr(values, ':') ? strchr(values, ':') + 1 : values;
	}
	json_close();
}

static const char *chip_class(const char *description)
{
	static const char *const classes[][2] = {
		{ "16450,", "16450" }, { "16550a,", "16550A" },
		{ "16550a-autoflow,", "16550A with autoflow" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(classes); i++)
		if (!strncmp(description, classes[i][0], strlen(classes[i][0])))
			return classes[i][1];
	return "mixed";
}

static void show_board(const char *description)
{
	struct description io = description_get(description, "io");
	struct description irq = description_get(description, "irq");
	struct description clock = description_get(description, "clock");
	struct description status = description_get(description, "status");
	struct description type = description_get(description, "status_type");
	struct description latch = description_get(description, "enable");
	unsigned int nr_ports = atoi(description_get(description, "ports").text);
	bool out2 = strcmp(description_get(description, "out2").text, "0");

	say("Board at %s\n  ports   %u\n  chip    %s\n", io.text, nr_ports,
	    chip_class(description));
	say("  clock   %s%s\n", clock.text,
	    strstr(clock.text, "auto") ? " (auto: it could not be measured)" : " Hz");
	say("  irq     %s%s\n", irq.text,
	    strstr(irq.text, "auto") ? " (auto: no free IRQ answers; check the jumper)" : "");
	say("  out2    %d\n  status  %s%s%s\n", out2, status.text[0] ? status.text : "none",
	    type.text[0] ? ", " : "", type.text);
	if (latch.text[0])
		say("  latch   %s\n", latch.text);

	json_open(NULL, '{');
	json_text("address", "%#llx", description_address(description));
	json_value("ports", "%u", nr_ports);
	json_text("chip_class", "%s", chip_class(description));
	json_port_values("clocks", clock.text, nr_ports);
	json_port_values("irqs", irq.text, nr_ports);
	json_value("out2", "%d", out2);
	json_text_or_null("status", status.text);
	json_text_or_null("status_type", type.text);
	json_text_or_null("enable", latch.text);
	json_text("description", "%s", description);
	json_close();
}

/* A line of the report that starts with '#' is about something that is not clearly a UART. */
static size_t show_report(char *report, const char **boards)
{
	size_t count = 0;

	json_open("doubtful", '[');
	for (char *line = strtok(report, "\n"); line; line = strtok(NULL, "\n")) {
		if (*line == '#') {
			say("Passed over:%s\n", line + 1);
			json_text(NULL, "%s", strim(line + 1));
		} else if (count < MAX_BOARDS) {
			boards[count++] = line;
		}
	}
	json_close();

	json_open("boards", '[');
	for (size_t i = 0; i < count; i++)
		show_board(boards[i]);
	json_close();
	return count;
}

static void show_claims(const struct request *request)
{
	const char *heading = "Left alone, as in use:\n";
	struct io_claim claims[MAX_CLAIMS];
	size_t count = io_claims(request->parsed.ports.first, request->parsed.ports.last, claims,
				 ARRAY_SIZE(claims));

	json_open("in_use", '[');
	for (const struct io_claim *claim = claims; claim < claims + count; claim++) {
		bool is_8250 = !strcmp(claim->owner.text, "serial");
		int line = is_8250 || !strcmp(claim->owner.text, ACE_UART_NAME) ?
			   line_at(claim->first) : -1;
		const char *owner = is_8250 ? "8250" : claim->owner.text;

		if (claim->reserved)
			continue;
		say("%s  %#llx-%#llx  %s", heading, claim->first, claim->last, owner);
		heading = "";
		if (line >= 0)
			say(", as ttyS%d", line);
		if (line >= 0 && is_8250 && !port_shows(line, "console", "Y"))
			say("; to take it: acectl save --take-over ttyS%d", line);
		say("\n");

		json_open(NULL, '{');
		json_text("first", "%#llx", claim->first);
		json_text("last", "%#llx", claim->last);
		json_text("owner", "%s", owner);
		json_text_or_null("port", line >= 0 ? port_name(line).text : NULL);
		json_close();
	}
	json_close();
}

static void show_options(const char **boards, size_t count)
{
	char line[2 * SYSFS_SIZE] = "";

	for (size_t i = 0; i < count; i++)
		strcat(strcat(line, i ? " board=" : "options ace_uart board="), boards[i]);
	json_text_or_null("options", line);
	for (size_t i = 0; i < count; i++)
		say("%sboard %s\n", i ? "" : "\n", replace_all(text_of("%s", boards[i]), ',', ' '));
	if (!count)
		say("No new UART was found. 'acectl pnp list' finds PnP cards.\n"
		    "A board that software sets up must be named; see acectl(8).\n");
}

static bool add_boards(const char **boards, size_t count)
{
	bool all_added = count;

	json_open("added", '[');
	for (size_t i = 0; i < count; i++) {
		if (add_board(boards[i]) >= 0) {
			unload_at_exit = false;
		} else {
			complain("%s: %s", boards[i], driver_refusal());
			all_added = false;
		}
	}
	json_close();
	return all_added;
}

enum status command_scan(const struct arguments *args)
{
	const struct request request = parse_request(args);
	const char *boards[MAX_BOARDS];
	char report[SYSFS_SIZE + 1];
	bool worked = true;
	size_t count;

	require_root("scan");
	if (!request.yes)
		ask(&request);
	load_driver(request.add);
	run_scan(&request, report, sizeof(report));

	json_open(NULL, '{');
	show_claims(&request);
	count = show_report(report, boards);
	show_options(boards, count);
	if (request.add)
		worked = add_boards(boards, count);
	json_close();

	if (count && !json)
		tell(request.add ? "To keep the ports across reboots: acectl save\n" :
		     "To use them, put that in " CONF_FILE ", or scan with --add.\n");
	return worked ? STATUS_OK : STATUS_FAULT;
}
