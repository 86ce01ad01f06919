/* SPDX-License-Identifier: GPL-2.0 */
/* The rig's control port, for programs in C. control.py is the same for the tests. */
#ifndef RIG_GUEST_CONTROL_H
#define RIG_GUEST_CONTROL_H

#include <err.h>
#include <string.h>
#include <unistd.h>

#define CONTROL_PORT	0x4000

/* @control is /dev/port, opened. The last of the @size bytes of @reply is not written. */
static inline void ask_rig(int control, const char *command, char *reply, size_t size)
{
	if (pwrite(control, command, strlen(command), CONTROL_PORT) < 0 ||
	    pread(control, reply, size - 1, CONTROL_PORT) < 0)
		err(1, "/dev/port");
}

#endif
