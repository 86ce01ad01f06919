// SPDX-License-Identifier: GPL-2.0
/* The driver's lines in modprobe.d, read as a person reads them, and taken out by acectl save. */
#include <glob.h>

#include "conf.h"

#define USER_DIR	"/etc/modprobe.d"
#define BLANKS		" \t\r"
/* Format 2 of these files has a block of saved lines, and a hook that frees addresses from 8250. */
#define SAVED_BEGIN	"# BEGIN acectl save, which rewrites the lines from here"
#define SAVED_END	"# END acectl save"
#define TAKEOVER_HOOK	"ace_uart_takeover"

static const char *const saved_comments[] = {
	"# replace=1 overrides any other line for the same board.",
	"# A PnP card that has no line here is left alone.", NULL
};

/* The parameters beside the keys of a description. The kernel itself takes the last two. */
static const char *const other_parameters[] = {
	"board", "pnp_id", "isapnp", "burst", "dyndbg", "async_probe", NULL
};

/* One line, with those that backslashes join to it. */
struct command {
	const char *start, *end;
	unsigned int number, last_number;
	char *text;
};

enum command_kind { OTHER_COMMAND, OPTIONS, HOOK };

struct reader {
	struct modprobe result;
	struct ace_param params[ACE_MAX_PARAMS];
	unsigned int nr_params;
	bool after_hash;
	const char *path;
	unsigned int number;
};

static bool next_command(const char *data, struct command *command)
{
	const char *next = command->end ?: data;
	FILE *text;

	if (!*next)
		return false;
	command->start = next;
	command->number = ++command->last_number;
	text = open_text(&command->text);
	for (; *next && *next != '\n'; next++) {
		if (str_has_prefix(next, "\\\n")) {
			next++;
			command->last_number++;
		} else {
			fputc(*next, text);
		}
	}
	fclose(text);
	command->end = next + !!*next;
	return true;
}

/* Sets *@rest to what follows the command and the module. */
static enum command_kind kind_of(char *text, char **rest)
{
	char verb[WORD_SIZE], module[WORD_SIZE];
	int length = 0;

	*rest = text;
	if (sscanf(text, "%63s %63s%n", verb, module, &length) != 2)
		return OTHER_COMMAND;
	*rest += length;
	if (!strcmp(verb, "install") && !strcmp(module, TAKEOVER_HOOK))
		return HOOK;
	if (strcmp(module, "ace_uart") && strcmp(module, "ace-uart"))
		return OTHER_COMMAND;
	if (!strcmp(verb, "softdep") && !strcmp(strim(*rest), "pre: " TAKEOVER_HOOK))
		return HOOK;
	return strcmp(verb, "options") ? OTHER_COMMAND : OPTIONS;
}

static const char *parameter_name(unsigned int index)
{
	if (index == ACE_KEY_MANAGED)
		index = ACE_KEY_REPLACE;
	return index < ACE_NR_KEYS ? ace_key(index).name : other_parameters[index - ACE_NR_KEYS];
}

/* To the kernel, a dash in a parameter's name is an underscore. */
static const char *find_parameter(const char *typed)
{
	struct word name = word_of("%s", typed);

	replace_all(name.text, '-', '_');
	for (unsigned int i = 0; parameter_name(i); i++)
		if (!strcmp(name.text, parameter_name(i)))
			return parameter_name(i);
	return NULL;
}

static void note_word(struct reader *reader, const char *word, const char *reason)
{
	note_mistake(&reader->result.mistakes, reader->path, reader->number, "'%.32s' %s", word,
		     reason);
}

static void read_parameter(struct reader *reader, const char *typed, char *value)
{
	const char *key = find_parameter(typed), *nearest = nearest_name(typed, parameter_name);
	int driver_key = key ? match_string(driver_keys, -1, key) : -1;
	char reason[ACE_ERRMSG_SIZE] = "is no parameter, and is ignored; ";
	struct ace_errmsg msg;

	if (nearest)
		append(reason, sizeof(reason), "the nearest is %s=", nearest);
	else
		append(reason, sizeof(reason), "take out any space before it");
	if (!key)
		note_word(reader, *typed ? typed : "=", reason);
	if (driver_key >= 0 && value && *value) {
		reader->result.driver[driver_key] = ace_value_switch(key, lower_case(value), &msg);
	} else if (reader->nr_params < ACE_MAX_PARAMS) {
		reader->params[reader->nr_params++] = (struct ace_param){
			key ?: typed, value, .after_hash = reader->after_hash
		};
		reader->after_hash = false;
	}
}

/* As in the kernel, spaces between double quotes do not end a word. */
static char *next_word(char **rest)
{
	char *word = *rest + strspn(*rest, BLANKS), *from = word, *to = word;

	for (bool quoted = false; *from && (quoted || !strchr(BLANKS, *from)); from++) {
		if (*from == '"')
			quoted = !quoted;
		else
			*to++ = *from;
	}
	*rest = from + !!*from;
	*to = '\0';
	return from > word ? word : NULL;
}

static void read_options_line(struct reader *reader, char *rest)
{
	bool in_comment = false, open_quote = false;
	char *value;

	if (strstr(rest, "\\\r")) {
		note_word(reader, "\\",
			  "does not continue a line that ends in CRLF; save the file with LF");
		*strstr(rest, "\\\r") = '\0';
		reader->result.unreadable = true;
	}
	for (const char *next = strchr(rest, '#'); next && *next; next++)
		open_quote ^= *next == '"';
	if (open_quote)
		note_word(reader, "\"",
			  "in this comment hides the lines after it; put the comment on a line of its own");
	while ((value = next_word(&rest))) {
		const char *key = strsep(&value, "=");

		in_comment |= *key == '#';
		if (!in_comment)
			read_parameter(reader, key, value);
		else if (find_parameter(key) && (value || ace_is_switch_word(key)))
			note_word(reader, key,
				  "in this comment reaches the driver; put the comment on a line of its own");
	}
	reader->after_hash |= in_comment;
}

static void read_hook(struct modprobe *result, char *rest)
{
	unsigned int address;

	for (char *word; (word = next_word(&rest));)
		if (sscanf(word, "0x%x", &address) == 1 && result->nr_released < MAX_LINES)
			result->released[result->nr_released++] = address;
}

static int by_name(const void *one, const void *other)
{
	const char *first = *(const char **)one, *second = *(const char **)other;

	return strcmp(strrchr(first, '/'), strrchr(second, '/')) ?: strcmp(first, second);
}

/* In modprobe's order. Of files with one name, that in /etc counts. */
static glob_t find_files(void)
{
	static const char *const patterns[] = {
		USER_DIR "/*.conf", "/run/modprobe.d/*.conf", "/usr/local/lib/modprobe.d/*.conf",
		"/usr/lib/modprobe.d/*.conf", "/lib/modprobe.d/*.conf",
	};
	glob_t files = { };
	size_t kept = 0;

	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		glob(patterns[i], i ? GLOB_APPEND : 0, NULL, &files);
	if (files.gl_pathc)
		qsort(files.gl_pathv, files.gl_pathc, sizeof(char *), by_name);
	for (size_t i = 0; i < files.gl_pathc; i++)
		if (!kept || strcmp(strrchr(files.gl_pathv[i], '/'),
				    strrchr(files.gl_pathv[kept - 1], '/')))
			files.gl_pathv[kept++] = files.gl_pathv[i];
	files.gl_pathc = kept;
	return files;
}

static void join_parameters(struct reader *reader)
{
	struct modprobe *result = &reader->result;
	struct ace_description parsed;
	struct ace_errmsg msg;
	int err = ace_params_to_texts(reader->params, reader->nr_params, &result->boards, &msg);

	for (size_t i = 0; i < result->boards.count && !err; i++) {
		err = ace_parse_desc(result->boards.text[i], &parsed, &msg);
		if (err)
			check_description_spelling(result->boards.text[i], &msg);
	}
	if (err)
		note_mistake(&result->mistakes, USER_DIR, 0,
			     "the driver refuses these parameters: %s", msg.text);
	result->unreadable |= !!err;
}

const struct modprobe *read_modprobe(void)
{
	static struct reader *reader;
	struct mistakes others = { };
	glob_t files;

	if (reader)
		return &reader->result;
	reader = allocated(calloc(1, sizeof(*reader)));
	memset(reader->result.driver, -1, sizeof(reader->result.driver));
	files = find_files();
	for (size_t i = 0; i < files.gl_pathc; i++) {
		char *data = read_file(files.gl_pathv[i], &others), *rest;

		reader->path = files.gl_pathv[i];
		for (struct command command = { }; data && next_command(data, &command);) {
			enum command_kind kind = kind_of(command.text, &rest);

			reader->number = command.number;
			if (kind == OPTIONS)
				read_options_line(reader, rest);
			else if (kind == HOOK)
				read_hook(&reader->result, rest);
			else
				free(command.text);
		}
		free(data);
	}
	join_parameters(reader);
	return &reader->result;
}

/* Where no line gives isapnp=, a driver with no board takes every PnP serial card. */
bool modprobe_gives_ports(const struct conf *conf)
{
	const struct modprobe *modprobe = read_modprobe();
	int isapnp = modprobe->driver[DRIVER_ISAPNP];
	char words[SYSFS_SIZE];

	read_text("/proc/cmdline", words, sizeof(words));
	for (char *rest = words, *word; (word = next_word(&rest));)
		if (str_has_prefix(word, "ace_uart.") && strcmp(word, "ace_uart.isapnp=0"))
			return true;
	return modprobe->boards.count || modprobe->unreadable || isapnp > 0 ||
	       (isapnp < 0 && !conf->data && !access(USER_DIR "/ace_uart.conf", F_OK));
}

static bool is_saved_line(char *text)
{
	char *rest;

	if (kind_of(text, &rest) != OPTIONS)
		return kind_of(text, &rest) == HOOK || match_string(saved_comments, -1, text) >= 0;
	return !strchr(rest, '#') && (strstr(rest, ",replace=1") || !strstr(rest, "0x"));
}

/* Returns the end of the saved block that @command begins. A block has no line of the user's. */
static const char *end_of_saved_block(const char *data, struct command command)
{
	if (strcmp(strim(command.text), SAVED_BEGIN))
		return NULL;
	while (next_command(data, &command)) {
		if (!strcmp(strim(command.text), SAVED_END))
			return command.end;
		if (!is_saved_line(strim(command.text)))
			break;
	}
	return NULL;
}

/* The user's own lines become comments. isapnp=0 stays, so that a load probes nothing. */
static char *without_driver_lines(const char *data)
{
	const char *block_end = data;
	char *text, *rest;
	FILE *stream = open_text(&text);

	for (struct command command = { }; next_command(data, &command); free(command.text)) {
		enum command_kind kind = kind_of(command.text, &rest);
		bool stays = kind == OTHER_COMMAND || !strcmp(strim(rest), "isapnp=0");

		block_end = end_of_saved_block(data, command) ?: block_end;
		if (command.start < block_end)
			continue;
		fprintf(stream, "%s%.*s", stays ? "" : "# Now in " CONF_FILE ": ",
			(int)(command.end - command.start), command.start);
	}
	fclose(stream);
	return text;
}

void clear_modprobe(bool dry_run)
{
	struct mistakes others = { };
	glob_t files = find_files();

	for (size_t i = 0; i < files.gl_pathc; i++) {
		const char *path = files.gl_pathv[i];
		char *data = str_has_prefix(path, USER_DIR) ? read_file(path, &others) : NULL;
		char *text = data ? without_driver_lines(data) : NULL;

		if (data && strcmp(data, text)) {
			show_change(path, data, text);
			if (!dry_run)
				replace_file(path, text);
		}
		free(data);
		free(text);
	}
}
