// SPDX-License-Identifier: GPL-2.0
/* What sysfs says of the ports. Asking there opens none, and so moves no modem line. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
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

struct word read_word(const char *directory, const char *name)
{
	char path[PATH_MAX];
	struct word word;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	read_text(path, word.text, sizeof(word.text));
	return word;
}

static struct word line_word(const char *prefix, unsigned int line)
{
	return word_of("%sttyS%u", prefix, line);
}

struct word port_name(unsigned int line)
{
	return line_word("", line);
}

struct word port_device(unsigned int line)
{
	return line_word("/dev/", line);
}

struct word port_word(unsigned int line, const char *attribute)
{
	return read_word(line_word(TTY_DIR, line).text, attribute);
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

bool parameter_is_on(const char *name)
{
	struct word value = read_word(PARAMETER_DIR, name);

	return !strcmp(value.text, "Y") || !strcmp(value.text, "1");
}

bool write_state(const char *path, const char *mode, const char *text)
{
	FILE *file;

	mkdir(STATE_DIR, 0755);
	file = fopen(path, mode);
	return file && (fputs(text, file) >= 0) & !fclose(file);
}

bool write_word(const char *directory, const char *name, const char *word)
{
	char path[PATH_MAX];
	bool written;
	int fd;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	fd = open(path, O_WRONLY);
	if (fd < 0)
		return false;
	written = write(fd, word, strlen(word)) >= 0;
	close(fd);
	return written;
}

bool port_write(unsigned int line, const char *attribute, const char *word)
{
	return write_word(line_word(TTY_DIR, line).text, attribute, word);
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
