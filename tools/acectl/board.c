// SPDX-License-Identifier: GPL-2.0
/* acectl add, and acectl remove */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "ace_desc.h"
#include "acectl.h"

static void tell_driver(const char *file, const char *text)
{
	char path[PATH_MAX], reason[512];
	int lock, fd;

	require_driver();
	snprintf(path, sizeof(path), "%s/%s", DRIVER_DIR, file);
	/* There is one reason for all writers, so take turns. */
	lock = open(DRIVER_DIR "/last_refusal", O_RDONLY);
	fd = open(path, O_WRONLY);
	if (lock < 0 || fd < 0 || flock(lock, LOCK_EX))
		quit(STATUS_UNAVAILABLE, "%s: %s; run this as root", path, strerror(errno));

	/* The NUL goes too, since a write of nothing would not reach the driver. */
	if (write(fd, text, strlen(text) + 1) < 0) {
		int error = errno;

		read_text(DRIVER_DIR "/last_refusal", reason, sizeof(reason));
		quit(STATUS_FAULT, "%s", reason[0] ? reason : strerror(error));
	}
	close(fd);
	close(lock);
}

/* Several arguments are several settings, so that the commas may be left out. */
enum status command_add(int argc, char **argv)
{
	char description[ACE_MAX_DESC_LENGTH + 2] = "";
	bool was_ours[MAX_LINES];

	if (argc < 2)
		quit(STATUS_USAGE, "add needs a description, such as tl16c554a,io=0x100,irq=5");
	for (int i = 1; i < argc; i++) {
		if (strlen(description) + strlen(argv[i]) > ACE_MAX_DESC_LENGTH)
			quit(STATUS_FAULT, "a description has at most %d characters",
			     ACE_MAX_DESC_LENGTH);
		strcat(strcat(description, argv[i]), i + 1 < argc ? "," : "");
	}

	for (unsigned int line = 0; line < MAX_LINES; line++)
		was_ours[line] = port_is_ours(line);
	tell_driver("new_board", description);
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (!was_ours[line] && port_is_ours(line))
			printf("/dev/ttyS%u\n", line);
	return STATUS_OK;
}

enum status command_remove(int argc, char **argv)
{
	if (argc != 2)
		quit(STATUS_USAGE, "remove needs the address of a board's first port");
	tell_driver("delete_board", argv[1]);
	return STATUS_OK;
}
