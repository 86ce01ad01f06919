// SPDX-License-Identifier: GPL-2.0
/* How the chips differ, by their datasheets. */
#include <string.h>

#include "chip.h"
#include "vec.h"

static const struct chip chips[] = {
	{
		.name = "tl16c450", .channels = 1,
		.start_delay = 24, .thre_delay = 8, .rx_delay = 1,
	}, {
		.name = "tg16c550m", .channels = 1, .fifo = true,
		.start_delay = 24, .thre_delay = 8, .rx_delay = 9, .fifo_rx_delay = 9,
		.read_timeout = 5,
		.lone_byte_delays_temt = true,
		.reset_scratch = 0xaa, .reset_divisor = 1,
	}, {
		.name = "tl16c2550", .channels = 2, .fifo = true, .autoflow = true,
		.gates_interrupt = true,
		.start_delay = 24, .thre_delay = 10, .rx_delay = 1, .fifo_rx_delay = 3,
		.read_timeout = 4,
		.autoflow_hides_dcts = true, .iir_lags = true,
	}, {
		.name = "tl16c554a", .channels = 4, .fifo = true, .autoflow = true,
		.gates_interrupt = true, .has_intn = true,
		.start_delay = 24, .thre_delay = 8, .rx_delay = 1, .fifo_rx_delay = 3,
		.read_timeout = 4, .trigger_delay = 8,
		.lone_byte_delays_lsr = true,
	}, {
		/* One channel of a TL16C554A, without the logic around it. */
		.name = "tl16c550c", .channels = 1, .fifo = true, .autoflow = true,
		.start_delay = 24, .thre_delay = 8, .rx_delay = 1, .fifo_rx_delay = 3,
		.read_timeout = 4, .trigger_delay = 8,
		.lone_byte_delays_lsr = true,
	}, {
		.name = "tl16pnp550a", .channels = 1, .fifo = true, .autoflow = true,
		.gates_interrupt = true, .pnp = true,
		.start_delay = 26, .thre_delay = 10, .rx_delay = 1, .fifo_rx_delay = 3,
		.read_timeout = 4,
		.lone_byte_delays_lsr = true,
	},
};

const struct chip *chip_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(chips); i++)
		if (!strcmp(name, chips[i].name))
			return &chips[i];
	return NULL;
}
