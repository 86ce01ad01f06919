// SPDX-License-Identifier: GPL-2.0
/* Prints the RS-485 flags of the port on standard input. */
#include <linux/serial.h>
#include <stdio.h>
#include <sys/ioctl.h>

int main(void)
{
	struct serial_rs485 rs485;

	if (ioctl(0, TIOCGRS485, &rs485)) {
		perror("TIOCGRS485");
		return 1;
	}
	printf("%#x\n", rs485.flags);
	return 0;
}
