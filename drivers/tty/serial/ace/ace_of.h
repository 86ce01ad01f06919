/* SPDX-License-Identifier: GPL-2.0 */
/* Chips that the device tree describes. These exist if OF is set. */
#ifndef ACE_OF_H
#define ACE_OF_H

#include <linux/platform_device.h>

extern struct platform_driver ace_of_driver;
void ace_of_reserve_lines(void);

#endif
