// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>

#include "ace_refusal.h"

int ace_refuse(struct ace_refusal *why, int err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(why->text, sizeof(why->text), format, args);
	va_end(args);
	return err;
}
