// SPDX-License-Identifier: GPL-2.0
/* Descriptions of boards as text: KEY=VALUE settings, between commas. */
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
