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

struct open_tty {
	dev_t device;
	int pid;
};

static struct open_tty *open_ttys;
static size_t nr_open_ttys;
static bool have_looked;

/* /proc is searched once for all ports. */
static void look_for_users(void)
{
	glob_t files = { };
	struct stat file;

	glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &files);
	open_ttys = allocated(realloc(open_ttys, (files.gl_pathc + 1) * sizeof(*open_ttys)));
	nr_open_ttys = 0;
	for (size_t i = 0; i < files.gl_pathc; i++)
		if (!stat(files.gl_pathv[i], &file) && S_ISCHR(file.st_mode))
			open_ttys[nr_open_ttys++] = (struct open_tty){
				file.st_rdev, atoi(files.gl_pathv[i] + strlen("/proc/"))
			};
	globfree(&files);
	have_looked = true;
}

void forget_users(void)
{
	have_looked = false;
}

size_t port_users(unsigned int line, struct user *users, size_t room)
{
	size_t count = 0;
	struct stat port;

	if (stat(port_device(line).text, &port))
		return 0;
	if (!have_looked)
		look_for_users();
	for (const struct open_tty *tty = open_ttys; tty < open_ttys + nr_open_ttys && count < room;
	     tty++)
		if (tty->device == port.st_rdev && (!count || users[count - 1].pid != tty->pid))
			users[count++] = user_of(tty->pid);
	return count;
}

/* Root's open would succeed regardless, and would itself disturb the user. */
int check_not_in_use(unsigned int line, struct ace_errmsg *msg)
{
	struct word path = port_device(line);
	struct user user;

	if (port_shows(line, "console", "Y"))
		return ace_refuse(msg, -EBUSY, "%s is the kernel's console", path.text);
	forget_users();
	if (port_users(line, &user, 1))
		return ace_refuse(msg, -EBUSY, "%s is in use by process %d; stop that first",
				  path.text, user.pid);
	if (port_is_open(line))
		return ace_refuse(msg, -EBUSY, "%s is in use; stop its user first", path.text);
	return 0;
}

void refuse_if_in_use(unsigned int line)
{
	struct ace_errmsg msg;

	if (check_not_in_use(line, &msg))
		quit(STATUS_UNAVAILABLE, "%s", msg.text);
}
