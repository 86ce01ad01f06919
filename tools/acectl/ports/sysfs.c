// SPDX-License-Identifier: GPL-2.0
/*
 * What the kernel shows of the ports, the driver and their resources, and requests to the driver.
 * Asking in sysfs opens no port, and so moves no modem line.
 */
#include <fcntl.h>
#include <sys/file.h>

#include "ports.h"

#define DRIVER_DIR	"/sys/bus/platform/drivers/ace_uart"
#define MODULE_DIR	"/sys/module/ace_uart"
#define PARAMETER_DIR	MODULE_DIR "/parameters"

static struct word port_directory(unsigned int line)
{
	return word_of("/sys/class/tty/ttyS%u", line);
}

struct word port_name(unsigned int line)
{
	return word_of("ttyS%u", line);
}

struct word port_device(unsigned int line)
{
	return word_of("/dev/ttyS%u", line);
}

struct word port_word(unsigned int line, const char *attribute)
{
	return read_word(port_directory(line).text, attribute);
}

bool port_shows(unsigned int line, const char *attribute, const char *text)
{
	return !strcmp(port_word(line, attribute).text, text);
}

unsigned long long port_number(unsigned int line, const char *attribute)
{
	return strtoull(port_word(line, attribute).text, NULL, 0);
}

unsigned long long port_address(unsigned int line)
{
	return port_number(line, "port") ?: port_number(line, "iomem_base");
}

bool port_is_ours(unsigned int line)
{
	return port_word(line, "chip_class").text[0];
}

bool port_is_open(unsigned int line)
{
	return port_is_ours(line) && !port_shows(line, "service", "closed");
}

unsigned int count_ports_from(unsigned int first)
{
	unsigned int count = 1;

	while (port_number(first + count, "channel"))
		count++;
	return count;
}

bool port_write(unsigned int line, const char *attribute, const char *word)
{
	return write_word(port_directory(line).text, attribute, word);
}

bool port_trigger(unsigned int line, const char *attribute)
{
	return port_write(line, attribute, "1");
}

int line_at(unsigned long long address)
{
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (port_number(line, "type") && address - port_address(line) < PORT_SPAN)
			return line;
	return -1;
}

void read_options(unsigned int line, struct ace_option_values *options)
{
	char text[SYSFS_SIZE];
	struct ace_errmsg msg;

	read_text_in(port_directory(line).text, "options", text, sizeof(text));
	ace_parse_options(text, options, &msg);
}

/* From Linux 6.5 on, the devices of a port and of its controller come before the board's. */
bool read_board_file(unsigned int line, const char *name, char text[SYSFS_SIZE])
{
	struct word port = port_directory(line);

	if (!read_text_in(word_of("%s/device", port.text).text, name, text, SYSFS_SIZE))
		read_text_in(word_of("%s/device/../..", port.text).text, name, text, SYSFS_SIZE);
	return *text;
}

bool port_is_in_device_tree(unsigned int line)
{
	char compatible[SYSFS_SIZE];

	return read_board_file(line, "of_node/compatible", compatible);
}

/* The addresses of the other drivers' lines, even of those that have been released. */
const unsigned long long *addresses_of_8250(void)
{
	static unsigned long long addresses[MAX_LINES];
	static bool have_read;

	for (unsigned int line = 0; line < MAX_LINES && !have_read; line++)
		if (!port_is_ours(line))
			addresses[line] = port_number(line, "port");
	have_read = true;
	return addresses;
}

int line_of_8250(unsigned long long address)
{
	for (unsigned int line = 0; line < MAX_LINES && address; line++)
		if (addresses_of_8250()[line] && address - addresses_of_8250()[line] < PORT_SPAN &&
		    !port_is_ours(line) && port_number(line, "type"))
			return line;
	return -1;
}

static const char *const errors[] = { "frame", "parity", "break", "overrun", "buffer_overrun" };
static const char *const recoveries[MAX_COUNTERS] = {
	"lost_interrupt", "lost_transmit", "stuck_port", "stuck_irq", "modem_chatter", "dead_chip",
	"stuck_transmitter", "overload",
};

static const char *const bytes[] = { "received", "sent" };
static const char *const changes[] = { "cts", "dsr", "ri", "dcd" };

const struct counters counter_groups[NR_COUNTER_GROUPS] = {
	{ "errors", "errors_", errors, ARRAY_SIZE(errors) },
	{ "recoveries", "recovered_", recoveries, ARRAY_SIZE(recoveries) },
	{ "bytes", "bytes_", bytes, ARRAY_SIZE(bytes) },
	{ "changes", "changes_", changes, ARRAY_SIZE(changes) },
};

unsigned long long counter(unsigned int line, const struct counters *group, size_t index)
{
	return port_number(line, word_of("%s%s", group->prefix, group->names[index]).text);
}

static char refusal[ACE_ERRMSG_SIZE + 1];

bool driver_is_loaded(void)
{
	return !access(DRIVER_DIR, F_OK);
}

bool driver_is_a_module(void)
{
	return !access(MODULE_DIR "/initstate", F_OK);
}

bool read_driver(const char *file, char *text, size_t size)
{
	return read_text_in(DRIVER_DIR, file, text, size);
}

unsigned int driver_number(const char *file)
{
	return atoi(read_word(DRIVER_DIR, file).text);
}

bool parameter_is_on(const char *name)
{
	struct word value = read_word(PARAMETER_DIR, name);

	return !strcmp(value.text, "Y") || !strcmp(value.text, "1");
}

bool set_parameter(const char *name, bool on)
{
	return write_word(PARAMETER_DIR, name, on ? "1" : "0");
}

/* Version 1.0 did not show its number, and neither does a driver that came with the kernel. */
const char *version_mismatch(void)
{
	struct word version = read_word(MODULE_DIR, "version");
	static char text[ACE_ERRMSG_SIZE];

	if (!version.text[0] && access(DRIVER_DIR "/first_line", F_OK))
		version = word_of("1.0");
	if (!version.text[0] || !strcmp(version.text, VERSION))
		return NULL;
	snprintf(text, sizeof(text),
		 "the loaded driver is version %s, and acectl is version " VERSION, version.text);
	return text;
}

void require_driver(void)
{
	if (!driver_is_loaded())
		quit(STATUS_UNAVAILABLE,
		     "the driver is not loaded; run 'acectl apply', or with no board yet 'modprobe ace_uart'");
	if (version_mismatch())
		quit(STATUS_UNAVAILABLE,
		     "%s; reboot, or close its ports and run 'acectl apply --boot'",
		     version_mismatch());
}

void require_root(const char *what)
{
	if (geteuid())
		quit(STATUS_UNAVAILABLE, "only root can %s; run this as root", what);
}

static int open_driver_file(const char *file, int flags)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/%s", DRIVER_DIR, file);
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0)
		quit(STATUS_UNAVAILABLE, "%s: %s; run this as root", path, strerror(errno));
	return fd;
}

/* There is one reason for all writers, so they take turns. */
void lock_driver(void)
{
	static bool locked;

	if (locked)
		return;
	require_driver();
	if (flock(open_driver_file("last_refusal", O_RDONLY), LOCK_EX))
		quit(STATUS_FAULT, "waiting for another acectl: %s", strerror(errno));
	locked = true;
}

bool write_driver(const char *file, const char *text)
{
	int fd, error;

	lock_driver();
	fd = open_driver_file(file, O_WRONLY);
	/* The NUL goes too, since a write of nothing would not reach the driver. */
	error = write(fd, text, strlen(text) + 1) < 0 ? errno : 0;
	close(fd);
	if (!error)
		return true;
	read_driver("last_refusal", refusal, sizeof(refusal));
	if (!refusal[0])
		snprintf(refusal, sizeof(refusal), "%s", strerror(error));
	return false;
}

const char *driver_refusal(void)
{
	return refusal;
}

/* Each line of the file is a description, a space and the reason. */
bool read_refusal(size_t index, struct refusal *refusal)
{
	char text[SYSFS_SIZE + 1], *rest = text, *reason;
	struct ace_errmsg msg;

	read_driver("refused_boards", text, sizeof(text));
	do {
		reason = strsep(&rest, "\n");
	} while (reason && index--);
	if (!reason || ace_parse_desc(strsep(&reason, " "), &refusal->parsed, &msg) || !reason)
		return false;
	snprintf(refusal->reason.text, sizeof(refusal->reason.text), "%s", reason);
	return true;
}

/* The kernel names such a range after its PnP device or, more recently, its ACPI device. */
static bool is_reservation(const char *owner)
{
	return str_has_prefix(owner, "pnp ") || str_has_prefix(owner, "PNP0C01:") ||
	       str_has_prefix(owner, "PNP0C02:");
}

/* Returns the claims that overlap a range. One that lies within another comes after that. */
size_t io_claims(unsigned long long first, unsigned long long last, struct io_claim *claims,
		 size_t room)
{
	FILE *ioports = fopen("/proc/ioports", "r");
	size_t count = 0;

	while (ioports && count < room &&
	       fscanf(ioports, " %llx-%llx : %63[^\n]%*[^\n]", &claims->first, &claims->last,
		      claims->owner.text) >= 3) {
		if (claims->first <= last && claims->last >= first &&
		    !strstr(claims->owner.text, "PCI Bus")) {
			claims->reserved = is_reservation(claims->owner.text);
			claims++;
			count++;
		}
	}
	if (ioports)
		fclose(ioports);
	return count;
}

bool io_claims_are_hidden(void)
{
	struct io_claim claim;

	return io_claims(0, 0, &claim, 1) && !io_claims(1, ULLONG_MAX, &claim, 1);
}

bool irq_is_taken(int irq)
{
	FILE *list = irq > 0 ? fopen("/proc/interrupts", "r") : NULL;
	bool taken = false;
	char *line = NULL;
	size_t room;

	while (list && getline(&line, &room, list) > 0)
		taken |= atoi(line) == irq && !strstr(line, ACE_UART_NAME);
	free(line);
	if (list)
		fclose(list);
	return taken;
}

bool kernel_is_locked_down(void)
{
	char modes[128];

	return read_text("/sys/kernel/security/lockdown", modes, sizeof(modes)) &&
	       !strstr(modes, "[none]");
}
