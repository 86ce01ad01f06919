// SPDX-License-Identifier: GPL-2.0
/* Files: small ones in sysfs, binary ones, and configuration, which is replaced atomically. */
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>

#include "base.h"

#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
/* How far show_change() looks for the place where two texts agree again. */
#define MAX_CHANGED_LINES	(4 * MAX_LINES)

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

bool read_text_in(const char *directory, const char *name, char *text, size_t size)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	return read_text(path, text, size);
}

struct word read_word(const char *directory, const char *name)
{
	struct word word;

	read_text_in(directory, name, word.text, sizeof(word.text));
	return word;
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

bool write_state(const char *path, const char *mode, const char *text)
{
	FILE *file;

	mkdir(STATE_DIR, 0755);
	file = fopen(path, mode);
	return file && (fputs(text, file) >= 0) & !fclose(file);
}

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

void note_mistake(struct mistakes *mistakes, const char *path, unsigned int number,
		  const char *format, ...)
{
	struct word place = number ? word_of(":%u", number) : (struct word){ };
	char reason[SYSFS_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(reason, sizeof(reason), format, args);
	va_end(args);
	make_printable(reason);
	if (mistakes->count < MAX_MISTAKES)
		mistakes->text[mistakes->count++] =
			text_of("%s%s: %s", path, place.text, reason);
}

char *read_file(const char *path, struct mistakes *mistakes)
{
	FILE *file = fopen(path, "re");
	char *data = file ? allocated(malloc(MAX_FILE_SIZE + 2)) : NULL;
	size_t size = file ? fread(data, 1, MAX_FILE_SIZE + 1, file) : 0;
	const char *reason = NULL;

	if (!file && errno == ENOENT)
		return NULL;
	if (!file || ferror(file))
		reason = strerror(errno);
	else if (size > MAX_FILE_SIZE)
		reason = "the file is over 1 MiB, which is the limit; is it the right one?";
	else if (memchr(data, '\0', size))
		reason = "the file holds a NUL, as UTF-16 does; save it as UTF-8";
	if (file)
		fclose(file);
	if (reason) {
		note_mistake(mistakes, path, 0, "%s", reason);
		free(data);
		return NULL;
	}
	data[size] = '\0';
	return data;
}

bool next_line(const char *data, struct text_line *line)
{
	const char *start = line->start ? line->start + line->length : data;
	size_t length = strcspn(start, "\r\n"), indent = str_has_prefix(start, BYTE_ORDER_MARK);
	size_t end = strcspn(start, COMMENT_SIGN "\r\n");

	indent += strspn(start + indent, " \t");
	while (end > indent && strchr(" \t", start[end - 1]))
		end--;
	length += start[length] == '\r';
	length += start[length] == '\n';
	*line = (struct text_line){ start, length, indent, end };
	return length;
}

FILE *open_text(char **text)
{
	static size_t size;

	return allocated(open_memstream(text, &size));
}

static bool same_line(const struct text_line *one, const struct text_line *other)
{
	int length = strcspn(one->start, "\r\n");

	return length == strcspn(other->start, "\r\n") && !memcmp(one->start, other->start, length);
}

/* Shows the lines of @text that @other lacks. Both have their common lines in one order. */
static void show_missing(const char *key, char sign, const char *text, const char *other)
{
	struct text_line line = { }, matched = { }, candidate;

	json_open(key, '[');
	while (next_line(text, &line)) {
		int length = strcspn(line.start, "\r\n"), left = MAX_CHANGED_LINES;
		bool found = false;

		for (candidate = matched; !found && left-- && next_line(other, &candidate);)
			found = same_line(&line, &candidate);
		if (found) {
			matched = candidate;
			continue;
		}
		say("%c%.*s\n", sign, length, line.start);
		json_text(NULL, "%.*s", length, line.start);
	}
	json_close();
}

void show_change(const char *path, const char *old, const char *text)
{
	say("%s%s\n", path, strcmp(old, text) ? ":" : " needs no change.");
	json_open(NULL, '{');
	json_text("path", "%s", path);
	show_missing("removed", '-', old, text);
	show_missing("added", '+', text, old);
	json_close();
}

static void check(bool worked, const char *path)
{
	if (!worked)
		quit(errno == EACCES ? STATUS_UNAVAILABLE : STATUS_FAULT, "%s: %s%s", path,
		     strerror(errno), errno == EROFS ? "; write elsewhere with -o FILE" : "");
}

/* A power cut leaves the old file or the new one. modprobe ignores the temporary name. */
void replace_file(const char *name, const char *text)
{
	char resolved[PATH_MAX], temporary[PATH_MAX + 8];
	struct stat old = { .st_mode = S_IFREG | 0644 };
	const char *path = realpath(name, resolved) ?: name;
	int fd, error;

	check(!stat(path, &old) || errno == ENOENT, path);
	if (!S_ISREG(old.st_mode))
		quit(STATUS_FAULT, "%s is not a regular file; remove it", name);
	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
	fd = mkstemp(temporary);
	check(fd >= 0, path);

	errno = ENOSPC;
	if (write(fd, text, strlen(text)) != strlen(text) || fchown(fd, old.st_uid, old.st_gid) ||
	    fchmod(fd, old.st_mode & 07777) || fsync(fd) || close(fd) || rename(temporary, path)) {
		error = errno;
		unlink(temporary);
		quit(STATUS_FAULT, "%s is as it was: %s", path, strerror(error));
	}
	fd = open(dirname(temporary), O_RDONLY);
	check(fd >= 0 && !fsync(fd), path);
	close(fd);
}
