// SPDX-License-Identifier: GPL-2.0
/* What the doctor has found wrong, and what it could not check. */
#include <string.h>

#include "doctor.h"

#define MAX_UNCHECKED	(MAX_LINES + 8)

static unsigned int count, nr_unchecked;
static char unchecked[MAX_UNCHECKED][ACE_ERRMSG_SIZE + WORD_SIZE];

void finding(const char *subject, const char *format, ...)
{
	char text[SYSFS_SIZE], *command;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	say("%s: %s\n", subject, text);
	count++;

	command = strstr(text, MEND);
	json_open(NULL, '{');
	json_text("subject", "%s", subject);
	json_text("cause", "%.*s", (int)strcspn(text, "\n"), text);
	json_text_or_null("command", command ? command + strlen(MEND) : NULL);
	json_close();
}

unsigned int nr_findings(void)
{
	return count;
}

void note_unchecked(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (nr_unchecked < MAX_UNCHECKED)
		vsnprintf(unchecked[nr_unchecked++], sizeof(*unchecked), format, args);
	va_end(args);
}

/* As text they would bury the findings, so they qualify only a clean result. */
void show_unchecked(void)
{
	json_open("unchecked", '[');
	for (unsigned int i = 0; i < nr_unchecked; i++) {
		if (!count)
			say("Not checked: %s.\n", unchecked[i]);
		json_text(NULL, "%s", unchecked[i]);
	}
	json_close();
}
