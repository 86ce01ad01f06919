// SPDX-License-Identifier: GPL-2.0
/*
 * modbus-slave DEVICE BAUD: Modbus RTU slave 1, at 8E1, with holding registers that count up
 * from 1000. It prints "ready", and ends at the first error so that no retry can hide one.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <modbus.h>

#define REGISTERS	125
#define FIRST_VALUE	1000
/* The silence that the standard puts between frames above 19200 baud. libmodbus leaves none. */
#define FRAME_GAP_US	1750

static void serve(modbus_t *modbus, modbus_mapping_t *map)
{
	uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
	int length;

	puts("ready");
	fflush(stdout);
	while ((length = modbus_receive(modbus, request)) > 0) {
		usleep(FRAME_GAP_US);
		if (modbus_reply(modbus, request, length, map) < 0)
			return;
	}
	if (!length)
		errno = EMBBADSLAVE;
}

int main(int argc, char **argv)
{
	modbus_mapping_t *map;
	modbus_t *modbus;

	if (argc != 3) {
		fputs("usage: modbus-slave DEVICE BAUD\n", stderr);
		return 2;
	}
	map = modbus_mapping_new(0, 0, REGISTERS, 0);
	modbus = modbus_new_rtu(argv[1], atoi(argv[2]), 'E', 8, 1);
	if (map && modbus && !modbus_set_slave(modbus, 1) && !modbus_connect(modbus)) {
		for (int i = 0; i < REGISTERS; i++)
			map->tab_registers[i] = FIRST_VALUE + i;
		serve(modbus, map);
	}
	fprintf(stderr, "modbus-slave: %s\n", modbus_strerror(errno));
	return 1;
}
