/* SPDX-License-Identifier: GPL-2.0 */
/* A board: a platform device with some ports, and perhaps a latch and status registers. */
#ifndef ACE_BOARD_H
#define ACE_BOARD_H

#include <linux/platform_data/serial-ace.h>
#include <linux/platform_device.h>

#include "ace_desc_errmsg.h"

extern struct platform_driver ace_board_driver;

/* A description with no address stands for that many empty lines. */
struct platform_device *ace_board_add(const struct ace_board_desc *desc, struct device *parent,
				      struct ace_errmsg *msg);

#endif
