// SPDX-License-Identifier: GPL-2.0
/* The descriptions of boards that the driver prints: KEY=VALUE settings, between commas. */
#include <stdlib.h>
#include <string.h>

#include "acectl.h"

/* Returns the start of the key's setting, or NULL. */
static const char *find_setting(const char *description, const char *key)
{
	for (const char *setting = description; setting; setting = strchr(setting, ',')) {
		setting += *setting == ',';
		if (!strncmp(setting, key, strlen(key)) && setting[strlen(key)] == '=')
			return setting;
	}
	return NULL;
}

struct description description_get(const char *description, const char *key)
{
	const char *setting = find_setting(description, key);
	const char *values = setting ? setting + strlen(key) + 1 : "";
	struct description result;

	snprintf(result.text, sizeof(result.text), "%.*s", (int)strcspn(values, ","), values);
	return result;
}

struct description description_set(const char *description, const char *key, const char *value)
{
	const char *start = find_setting(description, key) ?: strchr(description, '\0');
	const char *after = start + strcspn(start, ",");
	struct description result;
	size_t length;

	snprintf(result.text, sizeof(result.text), "%.*s%s", (int)(start - description),
		 description, after + !!*after);
	length = strlen(result.text);
	if (length && result.text[length - 1] == ',')
		result.text[--length] = '\0';
	if (value)
		snprintf(result.text + length, sizeof(result.text) - length, "%s%s=%s",
			 length ? "," : "", key, value);
	return result;
}

/* One by which the driver can delete the board; 0 for a PnP card. */
unsigned long long description_address(const char *description)
{
	return strtoull(description_get(description, "control").text, NULL, 0) ?:
	       strtoull(description_get(description, "io").text, NULL, 0) ?:
	       strtoull(description_get(description, "mem").text, NULL, 0);
}

struct description describe_board_of(unsigned int line)
{
	/* From Linux 6.5 on, the devices of a port and of its controller come in between. */
	static const char *const parents[] = { "device", "device/../.." };
	struct description result = { };
	char path[PATH_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(parents) && !result.text[0]; i++) {
		snprintf(path, sizeof(path), "/sys/class/tty/ttyS%u/%s/description", line,
			 parents[i]);
		read_text(path, result.text, sizeof(result.text));
	}
	if (result.text[0] == '#' || strchr(result.text, '\n') ||
	    !port_number(line, "board_address"))
		result.text[0] = '\0';
	return result;
}
