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

/* Version 1.0 did not show its number, and neither does a driver that came with the kernel. */
const char *version_mismatch(void)
{
	struct word version = read_word("/sys/module/ace_uart", "version");
	static char text[ACE_ERRMSG_SIZE];

	if (!version.text[0] && access(DRIVER_DIR "/first_line", F_OK))
		version = word_of("1.0");
	if (!version.text[0] || !strcmp(version.text, VERSION))
		return NULL;
	snprintf(text, sizeof(text),
		 "the loaded driver is version %s, and acectl is version " VERSION, version.text);
	return text;
}

void require_driver(void)
{
	if (!driver_is_loaded())
		quit(STATUS_UNAVAILABLE,
		     "the driver is not loaded; run 'acectl apply', or with no board yet 'modprobe ace_uart'");
	if (version_mismatch())
		quit(STATUS_UNAVAILABLE,
		     "%s; reboot, or close its ports and run 'acectl apply --boot'",
		     version_mismatch());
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

	snprintf(path, sizeof(path), "%s/%s", DRIVER_DIR, file);
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0)
		quit(STATUS_UNAVAILABLE, "%s: %s; run this as root", path, strerror(errno));
	return fd;
}

/* There is one reason for all writers, so they take turns. */
void lock_driver(void)
{
	static bool locked;

	if (locked)
		return;
	require_driver();
	if (flock(open_driver_file("last_refusal", O_RDONLY), LOCK_EX))
		quit(STATUS_FAULT, "waiting for another acectl: %s", strerror(errno));
	locked = true;
}

bool write_driver(const char *file, const char *text)
{
	int fd, error;

	lock_driver();
	fd = open_driver_file(file, O_WRONLY);
	/* The NUL goes too, since a write of nothing would not reach the driver. */
	error = write(fd, text, strlen(text) + 1) < 0 ? errno : 0;
	close(fd);
	if (!error)
		return true;
	read_text(DRIVER_DIR "/last_refusal", refusal, sizeof(refusal));
	if (!refusal[0])
		snprintf(refusal, sizeof(refusal), "%s", strerror(error));
	return false;
}

const char *driver_refusal(void)
{
	return refusal;
}

/* Each line of the file is a description, a space and the reason. */
bool read_refusal(size_t index, struct refusal *refusal)
{
	char text[SYSFS_SIZE + 1], *rest = text, *reason;
	struct ace_errmsg msg;

	read_text(DRIVER_DIR "/refused_boards", text, sizeof(text));
	do {
		reason = strsep(&rest, "\n");
	} while (reason && index--);
	if (!reason || ace_parse_desc(strsep(&reason, " "), &refusal->parsed, &msg) || !reason)
		return false;
	snprintf(refusal->reason.text, sizeof(refusal->reason.text), "%s", reason);
	return true;
}
