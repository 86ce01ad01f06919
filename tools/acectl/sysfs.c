// SPDX-License-Identifier: GPL-2.0
/* What sysfs says of the ports. Asking there opens none, and so moves no modem line. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "acectl.h"

/* Without the newline at its end. */
bool read_text(const char *path, char *text, size_t size)
{
	FILE *file = fopen(path, "r");
	size_t length = file ? fread(text, 1, size - 1, file) : 0;

	if (file)
		fclose(file);
	text[length - (length && text[length - 1] == '\n')] = '\0';
	return length;
}

struct word port_word(unsigned int line, const char *attribute)
{
	char path[PATH_MAX];
	struct word word;

	snprintf(path, sizeof(path), "/sys/class/tty/ttyS%u/%s", line, attribute);
	read_text(path, word.text, sizeof(word.text));
	return word;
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

bool driver_is_loaded(void)
{
	return !access(DRIVER_DIR, F_OK);
}

void require_driver(void)
{
	if (!driver_is_loaded())
		quit(STATUS_UNAVAILABLE, "the driver is not loaded; run 'modprobe ace_uart'");
}

/* Takes ttyS32, /dev/ttyS32, or a link to it. */
unsigned int parse_port(const char *name)
{
	char resolved[PATH_MAX];
	const char *base = realpath(name, resolved) ?: name;
	unsigned int line;
	char more;

	base = strrchr(base, '/') ? strrchr(base, '/') + 1 : base;
	if (sscanf(base, "ttyS%u%c", &line, &more) != 1)
		quit(STATUS_USAGE, "'%s' is not a port's name, such as ttyS32", name);
	require_driver();
	if (!port_is_ours(line))
		quit(STATUS_UNAVAILABLE, "ttyS%u is not one of ace_uart's; see acectl list", line);
	return line;
}
