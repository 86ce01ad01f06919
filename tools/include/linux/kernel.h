/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TOOLS_LINUX_KERNEL_H
#define TOOLS_LINUX_KERNEL_H

#include <linux/types.h>
#include <stdio.h>

#define BIT(number)	(1UL << (number))
#define scnprintf	snprintf

#endif
