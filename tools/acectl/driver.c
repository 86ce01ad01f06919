// SPDX-License-Identifier: GPL-2.0
/* Requests to the driver, through its files in sysfs. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "acectl.h"

static char refusal[ACE_ERRMSG_SIZE + 1];

bool driver_is_loaded(void)
{
	return !access(DRIVER_DIR, F_OK);
}

void require_driver(void)
{
	if (!driver_is_loaded())
		quit(STATUS_UNAVAILABLE, "the driver is not loaded; run 'modprobe ace_uart'");
}

void require_root(const char *what)
{
	if (geteuid())
		quit(STATUS_UNAVAILABLE, "only root can %s; run this as root", what);
}

static int open_driver_file(const char *file, int flags)
{
	char path[PATH_MAX];
	int fd;

	require_driver();
	snprintf(path, sizeof(path), "%s/%s", DRIVER_DIR, file);
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0)
		quit(STATUS_UNAVAILABLE, "%s: %s; %s", path, strerror(errno),
		     errno == ENOENT ? "the loaded driver is older than acectl, so reload it" :
				       "run this as root");
	return fd;
}

/* There is one reason for all writers, so they take turns. */
int lock_driver(void)
{
	int lock = open_driver_file("last_refusal", O_RDONLY);

	if (flock(lock, LOCK_EX))
		quit(STATUS_FAULT, "waiting for another acectl: %s", strerror(errno));
	return lock;
}

bool write_driver(const char *file, const char *text)
{
	int fd = open_driver_file(file, O_WRONLY);
	/* The NUL goes too, since a write of nothing would not reach the driver. */
	int error = write(fd, text, strlen(text) + 1) < 0 ? errno : 0;

	close(fd);
	if (!error)
		return true;
	read_text(DRIVER_DIR "/last_refusal", refusal, sizeof(refusal));
	if (!refusal[0])
		snprintf(refusal, sizeof(refusal), "%s", strerror(error));
	return false;
}

bool tell_driver(const char *file, const char *text)
{
	int lock = lock_driver();
	bool taken = write_driver(file, text);

	close(lock);
	return taken;
}

const char *driver_refusal(void)
{
	return refusal;
}
