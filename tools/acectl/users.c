// SPDX-License-Identifier: GPL-2.0
/* The processes that have a port open. Only root sees those of other users. */
#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "acectl.h"

/* A process chooses its own name, so only what is printable is kept. */
static struct user user_of(int pid)
{
	struct user user = { .pid = pid };
	char path[WORD_SIZE];

	snprintf(path, sizeof(path), "/proc/%d/comm", pid);
	read_text(path, user.name, sizeof(user.name));
	for (char *character = user.name; *character; character++)
		if (!isprint((u8)*character))
			*character = '?';
	return user;
}

size_t port_users(unsigned int line, struct user *users, size_t room)
{
	struct stat port, file;
	size_t count = 0;
	glob_t files;

	if (stat(port_device(line).text, &port) ||
	    glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &files))
		return 0;
	for (size_t i = 0; i < files.gl_pathc && count < room; i++) {
		int pid = atoi(files.gl_pathv[i] + strlen("/proc/"));

		if (!stat(files.gl_pathv[i], &file) && S_ISCHR(file.st_mode) &&
		    file.st_rdev == port.st_rdev && (!count || users[count - 1].pid != pid))
			users[count++] = user_of(pid);
	}
	globfree(&files);
	return count;
}

/* Root's open would succeed regardless, and would itself disturb the user. */
void refuse_if_in_use(unsigned int line)
{
	struct word path = port_device(line);
	struct user user;

	if (port_shows(line, "console", "Y"))
		quit(STATUS_UNAVAILABLE, "%s is the kernel's console", path.text);
	if (port_users(line, &user, 1))
		quit(STATUS_UNAVAILABLE, "%s is in use by process %d; stop that first", path.text,
		     user.pid);
	if (port_is_ours(line) && !port_shows(line, "service", "closed"))
		quit(STATUS_UNAVAILABLE, "%s is in use; stop its user first", path.text);
}
