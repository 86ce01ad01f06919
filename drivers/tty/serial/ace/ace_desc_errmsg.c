// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>

#include "ace_desc_errmsg.h"

int ace_refuse(struct ace_errmsg *msg, int err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(msg->text, sizeof(msg->text), format, args);
	va_end(args);
	return err;
}
