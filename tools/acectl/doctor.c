// SPDX-License-Identifier: GPL-2.0
/* acectl doctor: why a board does not work, and what mends it. It changes no setting. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ace_pnp_data.h"
#include "cards.h"
#include "doctor.h"

#define KMSG_RECORD_SIZE	8192
#define KMSG_BACKSLASH		"\\x5c"

#define UNKNOWN_PARAMETER	"ace_uart: unknown parameter '"
#define BANNER			"ace_uart: 16C450/550 driver"

/* Copies the message of one record of /dev/kmsg, which has escaped each backslash. */
static void copy_message(const char *record, FILE *log)
{
	const char *text = record + strcspn(record, ";");

	for (text += !!*text; *text && *text != '\n'; text++) {
		fputc(*text, log);
		if (!strncmp(text, KMSG_BACKSLASH, strlen(KMSG_BACKSLASH)))
			text += strlen(KMSG_BACKSLASH) - 1;
	}
	fputc('\n', log);
}

/*
 * Returns "" where it cannot be read. Not by klogctl(): for that, Linux 5.10 keeps interrupts off
 * until it has gone through the whole log, and open ports overrun.
 */
static const char *kernel_log(void)
{
	static char *text;
	static size_t size;
	char record[KMSG_RECORD_SIZE];
	FILE *log = text ? NULL : open_memstream(&text, &size);
	ssize_t length;
	int kmsg;

	if (!log)
		return text ?: "";
	kmsg = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);
	lseek(kmsg, 0, SEEK_DATA);
	/* EPIPE says only that some records have been overwritten. */
	while ((length = read(kmsg, record, sizeof(record) - 1)) > 0 || errno == EPIPE) {
		record[length > 0 ? length : 0] = '\0';
		copy_message(record, log);
	}
	close(kmsg);
	fclose(log);
	return text;
}

static void diagnose_lockdown(void)
{
	char modes[128];

	if (read_text("/sys/kernel/security/lockdown", modes, sizeof(modes)) &&
	    !strstr(modes, "[none]"))
		finding("kernel",
			"it is locked down, so no address can be named. Turn off Secure Boot.");
}

/* The only trace of a load that failed. The driver has made these lines printable. */
static void show_last_refusal(void)
{
	char *log = strdup(kernel_log());
	const char *last = NULL;

	for (char *line = log ? strtok(log, "\n") : NULL; line; line = strtok(NULL, "\n"))
		if (strstr(line, "ace_uart: ") && strstr(line, "refused: "))
			last = strstr(line, "ace_uart: ");
	if (last)
		say("The last refusal in the kernel's log was:\n    %s\n", last);
	json_text_or_null("last_refusal", last);
	free(log);
}

/* The kernel loads a module in spite of a parameter that it lacks, and logs that beforehand. */
static void diagnose_parameters(void)
{
	const char *start = kernel_log(), *banner = strstr(start, BANNER), *next;
	char name[WORD_SIZE];

	while (banner && (next = strstr(banner + 1, BANNER))) {
		start = banner;
		banner = next;
	}
	while (banner && (start = strstr(start, UNKNOWN_PARAMETER)) && start < banner) {
		start += strlen(UNKNOWN_PARAMETER);
		ace_pnp_copy_text(name, sizeof(name), start, strcspn(start, "'\n"));
		finding("driver",
			"'%s' is no parameter, and was ignored. Correct it, or take out a space before it, in /etc/modprobe.d. Then:"
			MEND "modprobe -r ace_uart && modprobe ace_uart", name);
	}
}

static void diagnose_refusal(const char *description, const char *reason)
{
	unsigned long long address = description_address(description);
	struct description again = description_set(description, "replace", NULL);
	bool is_soft = description_get(description, "control").text[0];
	int line = line_at(address);

	if (!address)
		finding(description, "%s. If it is gone, take it out of " BOARDS_FILE
			". To see the cards:" MEND "acectl pnp list", reason);
	else if (line >= 0 && !port_is_ours(line))
		finding(description, "it was refused: %s. To take it over for good:"
			MEND "acectl release %#llx && acectl add %s && acectl save", reason,
			address, again.text);
	else if (!strncmp(reason, "IRQ ", strlen("IRQ ")))
		finding(description, "it was refused: %s. To %s:" MEND "acectl add %s", reason,
			is_soft ? "poll it" : "use the IRQ that it is wired to",
			description_set(again.text, "irq", is_soft ? "0" : "auto").text);
	else if (!strncmp(reason, "no UART", strlen("no UART")) && !is_soft)
		finding(description,
			"it was refused: %s. Correct its line in /etc/modprobe.d. To find where it is:"
			MEND "acectl remove %#llx && acectl scan --add", reason, address);
	else
		finding(description, "it was refused: %s. Once that is fixed:"
			MEND "acectl add %s", reason, again.text);
}

/* Returns whether any was refused: at @address, or if that is 0 anywhere. */
static bool diagnose_refusals(unsigned long long address)
{
	unsigned int before = nr_findings();
	char text[SYSFS_SIZE + 1], *rest = text, *reason;

	read_text(DRIVER_DIR "/refused_boards", text, sizeof(text));
	while ((reason = strsep(&rest, "\n"))) {
		const char *description = strsep(&reason, " ");

		if (reason && (!address || description_address(description) == address))
			diagnose_refusal(description, reason);
	}
	return nr_findings() > before;
}

/* A board of one port may be a PnP card that the firmware has activated. */
static bool card_may_be_open(void)
{
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (port_is_ours(line) && !port_shows(line, "service", "closed") &&
		    (!port_number(line, "board_address") ||
		     !(port_number(line, "channel") || port_number(line + 1, "channel"))))
			return true;
	return false;
}

static void diagnose_card(const struct pnp_card *card)
{
	const char *id = card->id.text, *device = card->device.text;

	if (!strcmp(card->driver.text, "serial"))
		finding(device,
			"8250 has this PnP card, and may have its clock wrong. To hand it over:"
			MEND "echo %s > /sys/bus/pnp/drivers/serial/unbind; acectl add pnp,id=%s",
			device, id);
	else if (card->left_alone)
		finding(id, "the PnP card '%s' seems to be serial, and was left alone. To take it:"
			MEND "acectl add pnp,id=%s", card->name.text, id);
}

/* An active TL16PNP550A need not answer during a search, so none is begun while one may be open. */
static void diagnose_cards(void)
{
	struct pnp_card cards[MAX_CARDS];
	const char *obstacle = NULL;
	size_t count;

	if (!driver_has_looked() && card_may_be_open())
		obstacle = "that could disturb an open port; 'acectl pnp list' looks all the same";
	else if (driver_is_loaded() && !geteuid())
		obstacle = look_for_cards();
	if (obstacle)
		note_unchecked("whether there are PnP cards, since %s", obstacle);

	count = read_cards(cards);
	for (size_t i = 0; i < count; i++)
		diagnose_card(&cards[i]);
}

static void diagnose_foreign_address(unsigned long long address)
{
	struct io_claim claims[PORT_SPAN];
	size_t count = io_claims(address, address + PORT_SPAN - 1, claims, ARRAY_SIZE(claims));
	int line = line_at(address);
	struct word subject;

	snprintf(subject.text, sizeof(subject.text), "%#llx", address);
	if (line >= 0)
		finding(subject.text, "the 8250 driver has it, as ttyS%d. To hand it over:"
			MEND "setserial /dev/ttyS%d uart none; acectl add io=%#llx", line, line,
			port_address(line));
	else if (count)
		finding(subject.text, "'%s' has this address. Move the jumpers.",
			claims[count - 1].owner.text);
	else
		finding(subject.text,
			"no driver has this address. If nothing answers there, check the jumpers, and that the BIOS opens the range to the ISA or LPC bus. To try it:"
			MEND "acectl add io=%#llx", address);
}

/* What is to be examined: everything, or else a port's board, or what is at an address. */
struct target {
	bool everything;
	int line;			/* or -1 */
	unsigned long long address;
};

static struct target parse_target(int argc, char **argv)
{
	struct target target = { .everything = argc < 2, .line = -1 };

	if (argc > 2)
		quit(STATUS_USAGE, "doctor takes at most one port or address");
	if (target.everything)
		return target;
	if (!is_port_name(argv[1])) {
		target.address = parse_address(argv[1]);
		return target;
	}
	target.line = parse_line(argv[1]);
	target.address = port_number(target.line, "board_address") ?: port_address(target.line);
	/* Any other port has nothing to examine, so the whole may tell why. */
	if (!target.address && !port_is_ours(target.line))
		finding(port_name(target.line).text, "there is no such port. These exist:"
			MEND "acectl list");
	target.everything = !target.address && !port_is_ours(target.line);
	return target;
}

/* Whether @address is the port's own, or its board's first, or that of its control block. */
static bool belongs_to(unsigned int line, unsigned long long address)
{
	return address && (address - port_address(line) < PORT_SPAN ||
			   address == port_number(line, "board_address") ||
			   address == description_address(describe_board_of(line).text));
}

/* Returns how many of the chosen lines have a UART, or are meant to. */
static unsigned int choose_ports(const struct target *target, bool chosen[MAX_LINES])
{
	unsigned int count = 0;

	for (int line = 0; line < MAX_LINES; line++) {
		chosen[line] = port_is_ours(line) && (target->everything || line == target->line ||
						      belongs_to(line, target->address));
		count += chosen[line] &&
			 (port_number(line, "type") || port_shows(line, "chip_state", "failed"));
	}
	return count;
}

static void diagnose_no_ports(const struct target *target, bool explained)
{
	diagnose_lockdown();
	if (explained)
		return;
	if (target->address)
		diagnose_foreign_address(target->address);
	else
		finding(target->everything ? "driver" : port_name(target->line).text,
			"it has no %s. To look for boards:" MEND "acectl scan --add",
			target->everything ? "ports" : "address");
}

enum status command_doctor(int argc, char **argv)
{
	struct target target;
	bool chosen[MAX_LINES], refused = false;
	unsigned int nr_ports;

	json_open(NULL, '{');
	json_open("findings", '[');
	target = parse_target(argc, argv);
	if (!driver_is_loaded())
		finding("driver", "it is not loaded. To load it:" MEND "modprobe ace_uart");
	nr_ports = choose_ports(&target, chosen);
	diagnose_ports(chosen);
	if (target.everything || target.address)
		refused = diagnose_refusals(target.address);
	if (target.everything && driver_is_loaded())
		diagnose_parameters();
	if (target.everything)
		diagnose_cards();
	if (!nr_ports)
		diagnose_no_ports(&target, refused);
	json_close();

	if (!nr_ports)
		show_last_refusal();
	else if (nr_findings() && !access(BOARDS_FILE, F_OK))
		say("To keep a fix across reboots: acectl save\n");
	if (!nr_findings()) {
		require_root("check the chips, their IRQs and their output");
		say("Nothing is wrong with %u port%s. To try one: acectl test PORT\n", nr_ports,
		    nr_ports == 1 ? "" : "s");
	}
	show_unchecked();
	json_value("ports", "%u", nr_ports);
	json_bool("healthy", !nr_findings());
	json_close();
	return nr_findings() ? STATUS_FAULT : STATUS_OK;
}
