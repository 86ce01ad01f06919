// SPDX-License-Identifier: GPL-2.0
/*
 * modbus-by-read FD ADDRESS PAUSE_US
 *
 * A Modbus RTU slave that takes each read() for one frame, and has no timer to find their ends. It
 * answers function 3 after PAUSE_US; register R holds 1000 * ADDRESS + R. It prints "ready", and
 * ends at the first frame with a wrong CRC, whoever that was for.
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define READ_REGISTERS	3
#define REQUEST_SIZE	8
#define MAX_FRAME	256
#define MAX_REGISTERS	125

/* Of a frame with its CRC, this is 0. */
static uint16_t crc16(const uint8_t *data, size_t size)
{
	uint16_t crc = 0xffff;

	while (size--) {
		crc ^= *data++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0xa001 : 0);
	}
	return crc;
}

static void reply(int port, const uint8_t *request)
{
	uint8_t frame[MAX_FRAME] = { request[0], READ_REGISTERS, 2 * request[5] }, *end = frame + 3;
	uint16_t crc, value = 1000 * request[0] + (request[2] << 8 | request[3]);

	for (int i = 0; i < request[5]; i++, value++) {
		*end++ = value >> 8;
		*end++ = value;
	}
	crc = crc16(frame, end - frame);
	*end++ = crc;
	*end++ = crc >> 8;
	if (write(port, frame, end - frame) != end - frame)
		err(1, "write");
}

int main(int argc, char **argv)
{
	uint8_t frame[2 * MAX_FRAME];
	ssize_t size;
	int port;

	if (argc != 4)
		errx(2, "usage: modbus-by-read FD ADDRESS PAUSE_US");
	port = atoi(argv[1]);
	fcntl(port, F_SETFL, 0);
	mlockall(MCL_CURRENT);
	puts("ready");
	fflush(stdout);

	while ((size = read(port, frame, sizeof(frame))) > 0) {
		if (crc16(frame, size))
			errx(1, "a read of %zd bytes is no frame", size);
		if (size == REQUEST_SIZE && frame[0] == atoi(argv[2]) &&
		    frame[1] == READ_REGISTERS && frame[5] <= MAX_REGISTERS) {
			usleep(atoi(argv[3]));
			reply(port, frame);
		}
	}
	return 0;
}
