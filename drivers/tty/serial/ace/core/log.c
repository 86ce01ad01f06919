// SPDX-License-Identifier: GPL-2.0
/* A port's warnings. Each port has its own rate limit, so that a noisy one silences no other. */
#include "../ace_port.h"

/* Must not be called under the port lock, which the console may need. */
void ace_port_warn(struct ace_port *port, const char *format, ...)
{
	va_list args;
	struct va_format message = { .fmt = format, .va = &args };

	/* A port that a scan examines has no device, and no name yet. */
	if (!port->uart.dev || !__ratelimit(&port->log_limit))
		return;
	va_start(args, format);
	dev_warn(port->uart.dev, "ttyS%u: %pV\n", port->uart.line, &message);
	va_end(args);
}
