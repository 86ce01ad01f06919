// SPDX-License-Identifier: GPL-2.0
/* The part of a configuration file that acectl save owns. The rest is the user's. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "acectl.h"

#define BEGIN	"# BEGIN acectl save"
#define END	"# END acectl save"

struct text {
	char *data;
	size_t size;
	FILE *stream;
};

static void check(bool worked, const char *path)
{
	if (!worked)
		quit(errno == EACCES ? STATUS_UNAVAILABLE : STATUS_FAULT, "%s: %s", path,
		     strerror(errno));
}

static void open_text(struct text *text, const char *path)
{
	text->stream = open_memstream(&text->data, &text->size);
	check(text->stream, path);
}

/* Sorts the file's lines into the user's and those between the markers. It need not exist. */
static void read_file(const char *path, struct text *users, struct text *saved)
{
	FILE *file = fopen(path, "r");
	bool between = false;
	char *line = NULL;
	ssize_t length;
	size_t room;

	check(file || errno == ENOENT, path);
	while (file && (length = getline(&line, &room, file)) > 0) {
		bool begins = strstr(line, BEGIN);

		if (begins && between)
			break;
		if (begins || strstr(line, END))
			between = begins;
		else
			fwrite(line, 1, length, (between ? saved : users)->stream);
	}
	check(!file || !ferror(file), path);
	if (between)
		quit(STATUS_FAULT, "%s has a line '" BEGIN "' with no '" END "'; add that", path);
	check(!fflush(users->stream) && !fflush(saved->stream), path);
	free(line);
	if (file)
		fclose(file);
}

static bool has_line(const char *text, const char *line, size_t length)
{
	for (; *text; text += strcspn(text, "\n") + 1)
		if (!strncmp(text, line, length) && text[length] == '\n')
			return true;
	return false;
}

/* Shows the lines of @text that @other lacks. Each line of both ends in a newline. */
static void show_missing(const char *key, char sign, const char *text, const char *other)
{
	json_open(key, '[');
	for (int length; *text; text += length + 1) {
		length = strcspn(text, "\n");
		if (has_line(other, text, length))
			continue;
		say("%c%.*s\n", sign, length, text);
		json_text(NULL, "%.*s", length, text);
	}
	json_close();
}

/* A power cut leaves the old file or the new one. modprobe ignores the temporary name. */
static void write_file(const char *path, const struct text *text, const struct stat *old)
{
	char temporary[PATH_MAX + 8];
	int fd, error;

	snprintf(temporary, sizeof(temporary), "%s", path);
	check(!mkdir(dirname(temporary), 0755) || errno == EEXIST, path);
	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
	fd = mkstemp(temporary);
	check(fd >= 0, path);

	errno = ENOSPC;
	if (write(fd, text->data, text->size) != (ssize_t)text->size ||
	    fchown(fd, old->st_uid, old->st_gid) || fchmod(fd, old->st_mode & 07777) || fsync(fd) ||
	    close(fd) || rename(temporary, path)) {
		error = errno;
		unlink(temporary);
		quit(STATUS_FAULT, "%s is as it was: %s", path, strerror(error));
	}
	fd = open(dirname(temporary), O_RDONLY);
	check(fd >= 0 && !fsync(fd), path);
	close(fd);
}

/* The lines go last, since of two values for a parameter the later one counts. */
void replace_saved_lines(const char *name, const char *lines, bool dry_run)
{
	struct stat old = { .st_mode = S_IFREG | 0644 };
	char resolved[PATH_MAX];
	const char *path = realpath(name, resolved) ?: name;
	struct text users, saved;
	bool changed;

	check(!stat(path, &old) || errno == ENOENT, path);
	if (!S_ISREG(old.st_mode))
		quit(STATUS_FAULT, "%s is not a regular file; remove it", name);
	open_text(&users, path);
	open_text(&saved, path);
	read_file(path, &users, &saved);

	changed = strcmp(saved.data, lines);
	say("%s%s\n", name, changed ? ":" : " needs no change.");
	json_open(NULL, '{');
	json_text("path", "%s", name);
	show_missing("removed", '-', saved.data, lines);
	show_missing("added", '+', lines, saved.data);
	json_close();

	/* An empty line comes first, in case the user's last one is unfinished. */
	while (users.size && (users.size < 2 || strcmp(users.data + users.size - 2, "\n\n")))
		check(fputc('\n', users.stream) != EOF && !fflush(users.stream), path);
	fprintf(users.stream, BEGIN ", which rewrites the lines from here\n%s" END "\n", lines);
	check(!fclose(users.stream) && !fclose(saved.stream), path);
	if (!dry_run)
		write_file(path, &users, &old);
	free(users.data);
	free(saved.data);
}
