// SPDX-License-Identifier: GPL-2.0
/* All that acectl prints: errors, and reports as text or as JSON. */
#include "base.h"

#define MAX_DEPTH	8

#define MAX_UNCHECKED	(MAX_LINES + 8)

bool json;
const char *help_topic;

static char closing_brackets[MAX_DEPTH];
static unsigned int depth;
static bool needs_comma;

/* The standard output goes first, so that the two keep their order where they meet. */
void vtell(const char *format, va_list args)
{
	fflush(stdout);
	vfprintf(stderr, format, args);
}

void tell(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vtell(format, args);
	va_end(args);
}

void complain(const char *format, ...)
{
	va_list args;

	tell("acectl: ");
	va_start(args, format);
	vtell(format, args);
	va_end(args);
	tell("\n");
}

void quit(enum status status, const char *format, ...)
{
	va_list args;

	while (depth)
		json_close();
	tell("acectl: ");
	va_start(args, format);
	vtell(format, args);
	va_end(args);
	if (status == STATUS_USAGE)
		tell("; see acectl %s%s--help", help_topic ?: "", help_topic ? " " : "");
	tell("\n");
	exit(status);
}

void make_printable(char *text)
{
	for (; *text; text++)
		if (!isprint((u8)*text))
			*text = '?';
}

void say(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (!json)
		vprintf(format, args);
	va_end(args);
}

/* A byte that is not ASCII becomes the character with its number, so the output is always valid. */
static void put_string(const char *text)
{
	putchar('"');
	for (const u8 *byte = (const u8 *)text; *byte; byte++) {
		if (*byte < ' ' || *byte > '~')
			printf("\\u%04x", *byte);
		else
			printf("%s%c", *byte == '"' || *byte == '\\' ? "\\" : "", *byte);
	}
	putchar('"');
}

static bool start_member(const char *key)
{
	if (!json)
		return false;
	if (needs_comma)
		fputs(", ", stdout);
	if (key) {
		put_string(key);
		fputs(": ", stdout);
	}
	needs_comma = true;
	return true;
}

void json_open(const char *key, char bracket)
{
	if (!start_member(key))
		return;
	putchar(bracket);
	closing_brackets[depth++] = bracket == '{' ? '}' : ']';
	needs_comma = false;
}

void json_close(void)
{
	if (!json)
		return;
	putchar(closing_brackets[--depth]);
	needs_comma = depth;
	if (!depth)
		putchar('\n');
}

void json_text(const char *key, const char *format, ...)
{
	char text[SYSFS_SIZE * 2];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (start_member(key))
		put_string(text);
}

void json_value(const char *key, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (start_member(key))
		vprintf(format, args);
	va_end(args);
}

void json_bool(const char *key, bool value)
{
	json_value(key, value ? "true" : "false");
}

void json_text_or_null(const char *key, const char *text)
{
	if (text && *text)
		json_text(key, "%s", text);
	else
		json_value(key, "null");
}

static unsigned int findings_so_far, nr_unchecked;
static char unchecked[MAX_UNCHECKED][ACE_ERRMSG_SIZE + WORD_SIZE];

void finding(const char *subject, const char *format, ...)
{
	char text[SYSFS_SIZE], *command;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	say("%s: %s\n", subject, text);
	findings_so_far++;

	command = strstr(text, MEND);
	json_open(NULL, '{');
	json_text("subject", "%s", subject);
	json_text("cause", "%.*s", (int)strcspn(text, "\n"), text);
	json_text_or_null("command", command ? command + strlen(MEND) : NULL);
	json_close();
}

unsigned int nr_findings(void)
{
	return findings_so_far;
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
		if (!findings_so_far)
			say("Not checked: %s.\n", unchecked[i]);
		json_text(NULL, "%s", unchecked[i]);
	}
	json_close();
}
