// SPDX-License-Identifier: GPL-2.0
/* Files that hold a card's data. "-" is the standard input or output. Both quit on an error. */
#include <errno.h>
#include <string.h>

#include "acectl.h"

size_t read_binary(const char *path, u8 *data, size_t room)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "rb") : stdin;
	size_t size = file ? fread(data, 1, room, file) : 0;

	if (!file || ferror(file))
		quit(STATUS_FAULT, "%s: %s", path, strerror(errno));
	fclose(file);
	return size;
}

void write_binary(const char *path, const u8 *data, size_t size)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "wb") : stdout;

	if (!file || fwrite(data, 1, size, file) != size || fflush(file))
		quit(STATUS_FAULT, "%s: %s", path, strerror(errno));
}
