// SPDX-License-Identifier: GPL-2.0
/* acectl save: makes the present boards, and their ports' settings, come back at every boot. */
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "cards.h"

#define LOAD_FILE	"modules-load.d/ace_uart.conf"
/* A module that does not exist, so that modprobe runs its install command before ace_uart loads. */
#define TAKEOVER_HOOK	"ace_uart_takeover"
#define LEAVE_CARDS	"# A PnP card that has no line here is left alone."
#define NR_PORT_ADDRESSES	(ACE_LAST_IO / PORT_SPAN + 1)
#define SAFE_IN_SHELL	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._+-"

static struct description boards[MAX_BOARDS];
static struct pnp_card cards[MAX_CARDS];
static size_t nr_boards, nr_cards;

/* Whether some line of the file is @text, or with @anywhere holds it. */
static bool file_has(const char *path, const char *text, bool anywhere)
{
	FILE *file = fopen(path, "r");
	bool found = false;
	char *line = NULL;
	size_t room;

	while (file && !found && getline(&line, &room, file) > 0)
		found = anywhere ? !!strstr(line, text) : !strcmp(trim(line), text);
	free(line);
	if (file)
		fclose(file);
	return found;
}

/* A card that is the only one with its id is saved by that alone, so that it can be replaced. */
static struct description without_needless_serial(const char *description)
{
	struct description id = description_get(description, "id"), kept;
	unsigned int alike = 0;

	for (size_t i = 0; i < nr_cards; i++)
		alike += !strcasecmp(cards[i].id.text, id.text) || !strncmp(id.text, "PNP", 3);
	snprintf(kept.text, sizeof(kept.text), "%s", description);
	return alike > 1 ? kept : description_set(description, "serial", NULL);
}

static void keep_board(const char *description)
{
	if (description[0] == '#')
		quit(STATUS_FAULT, "nothing was saved:%s", description + 1);
	if (nr_boards == MAX_BOARDS)
		quit(STATUS_FAULT,
		     "nothing was saved: the driver loads at most %d boards; remove some",
		     MAX_BOARDS);
	boards[nr_boards] = description_set(without_needless_serial(description).text, "replace",
					    "1");
	if (strlen(boards[nr_boards++].text) > ACE_MAX_DESC_LENGTH)
		quit(STATUS_FAULT, "nothing was saved: '%.40s...' has more than %d characters",
		     description, ACE_MAX_DESC_LENGTH);
}

static int by_line(const void *one, const void *other)
{
	return atoi(description_get(one, "line").text) - atoi(description_get(other, "line").text);
}

/* A board that was saved before, and did not come up this time, stays until it is removed. */
static void collect_boards(void)
{
	char text[SYSFS_SIZE + 1];
	glob_t files = { };

	glob(DRIVER_DIR "/ace_uart*/description", 0, NULL, &files);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		read_text(files.gl_pathv[i], text, sizeof(text));
		for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n"))
			keep_board(line);
	}
	globfree(&files);

	if (!read_text(DRIVER_DIR "/refused_boards", text, sizeof(text)) &&
	    access(DRIVER_DIR "/refused_boards", F_OK))
		quit(STATUS_UNAVAILABLE, "the loaded driver is older than acectl, so reload it");
	if (strlen(text) >= SYSFS_SIZE - 2)
		quit(STATUS_FAULT,
		     "nothing was saved: too many boards were refused; see acectl doctor");
	for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n")) {
		line[strcspn(line, " ")] = '\0';
		if (!strcmp(description_get(line, "replace").text, "1"))
			keep_board(line);
	}
	qsort(boards, nr_boards, sizeof(*boards), by_line);
}

/* A spare line that has been given a port is saved as a board. */
static void print_parameters(FILE *lines)
{
	unsigned int nr_spare = 0, nr_empty = 0;
	bool left_alone = !driver_has_looked() && file_has(BOARDS_FILE, LEAVE_CARDS, false);

	for (unsigned int line = 0; line < MAX_LINES; line++) {
		if (port_is_ours(line) && !port_number(line, "board_address")) {
			nr_spare++;
			nr_empty += !port_number(line, "type");
		}
	}
	for (size_t i = 0; i < nr_cards; i++)
		left_alone |= cards[i].left_alone;

	if (nr_spare)
		fprintf(lines, "options ace_uart spare=%u\n", nr_empty);
	if (left_alone)
		fputs(LEAVE_CARDS "\noptions ace_uart isapnp=0\n", lines);
	if (!strcmp(read_word(PARAMETER_DIR, "burst").text, "N"))
		fputs("options ace_uart burst=0\n", lines);
	if (!strcmp(read_word(PARAMETER_DIR, "rx_hold").text, "N"))
		fputs("options ace_uart rx_hold=0\n", lines);
}

/* Marks the present ports' addresses, and the first of each saved board, which may be absent. */
static void mark_addresses(bool wanted[NR_PORT_ADDRESSES])
{
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (port_is_ours(line) && port_number(line, "type"))
			wanted[port_number(line, "port") / PORT_SPAN] = true;
	for (size_t i = 0; i < nr_boards; i++)
		wanted[strtoul(description_get(boards[i].text, "io").text, NULL, 0) / PORT_SPAN] =
			true;
}

static void print_takeover_hook(FILE *lines)
{
	char self[PATH_MAX];

	if (!realpath("/proc/self/exe", self) || self[strspn(self, SAFE_IN_SHELL)])
		quit(STATUS_FAULT,
		     "nothing was saved: modprobe cannot run acectl from where it is; install it");
	fprintf(lines, "softdep ace_uart pre: " TAKEOVER_HOOK "\n");
	fprintf(lines, "install " TAKEOVER_HOOK " %s release", self);
}

static void print_takeover(FILE *lines)
{
	bool wanted[NR_PORT_ADDRESSES] = { }, any = false;

	mark_addresses(wanted);
	for (unsigned int address = ACE_FIRST_IO; address <= ACE_LAST_IO; address += PORT_SPAN) {
		if (!wanted[address / PORT_SPAN] || !may_go_to_8250(address))
			continue;
		if (!any)
			print_takeover_hook(lines);
		any = true;
		fprintf(lines, " %#x", address);
	}
	if (any)
		fputc('\n', lines);
}

static char *saved_lines(void)
{
	char *text;
	size_t size;
	FILE *lines = open_memstream(&text, &size);

	if (!lines)
		quit(STATUS_FAULT, "out of memory");
	nr_cards = read_cards(cards);
	collect_boards();
	if (nr_boards)
		fputs("# replace=1 overrides any other line for the same board.\n", lines);
	for (size_t i = 0; i < nr_boards; i++)
		fprintf(lines, "options ace_uart board=%s\n", boards[i].text);
	print_parameters(lines);
	print_takeover(lines);
	if (fclose(lines))
		quit(STATUS_FAULT, "out of memory");
	return text;
}

/* A file in /etc hides the package's file of the same name. */
static bool loads_at_boot(void)
{
	if (!access("/etc/" LOAD_FILE, F_OK))
		return file_has("/etc/" LOAD_FILE, "ace_uart", false);
	return file_has("/usr/lib/" LOAD_FILE, "ace_uart", false);
}

static void require_installed_module(void)
{
	char path[PATH_MAX];
	struct utsname system;

	uname(&system);
	snprintf(path, sizeof(path), "/lib/modules/%s/modules.dep", system.release);
	if (!file_has(path, "ace_uart.ko", true))
		quit(STATUS_FAULT,
		     "the files are ready, but %s has no ace_uart to load at boot; run 'make install', or install ace-uart-dkms",
		     path);
}

enum status command_save(int argc, char **argv)
{
	bool dry_run = false, takes_over = false;
	char *lines;
	int lock;

	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--dry-run"))
			dry_run = true;
		else if (!strcmp(argv[i], "--take-over") && ++i < argc)
			takes_over = true;
		else
			quit(STATUS_USAGE, "save takes --take-over PORT and --dry-run, not '%s'",
			     argv[i] ?: argv[i - 1]);
	}
	if (dry_run && takes_over)
		quit(STATUS_USAGE, "--take-over acts at once, so it cannot go with --dry-run");
	require_driver();
	require_root("save");

	json_open(NULL, '{');
	json_open("added", '[');
	for (int i = 2; takes_over && i < argc; i += 2)
		take_over(argv[i]);
	json_close();

	lock = lock_driver();
	lines = saved_lines();
	json_open("files", '[');
	replace_saved_lines(BOARDS_FILE, lines, dry_run);
	if (!loads_at_boot())
		replace_saved_lines("/etc/" LOAD_FILE, "ace_uart\n", dry_run);
	json_close();
	json_close();
	free(lines);
	close(lock);

	if (dry_run)
		say("Nothing was written.\n");
	else
		require_installed_module();
	return STATUS_OK;
}
