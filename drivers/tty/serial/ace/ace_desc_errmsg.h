/* SPDX-License-Identifier: GPL-2.0 */
/* Carries the reason for a refusal up to whoever can say what was being asked. */
#ifndef ACE_DESC_ERRMSG_H
#define ACE_DESC_ERRMSG_H

#include <linux/types.h>

struct ace_errmsg {
	char text[256];
};

/* Records one line naming the value, the reason and the remedy. Returns @err. */
__printf(3, 4) int ace_refuse(struct ace_errmsg *msg, int err, const char *format, ...);

#endif
