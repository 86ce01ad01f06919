/* SPDX-License-Identifier: GPL-2.0 */
/* This directory lets the driver's pure files build in user space, for tests and for acectl. */
#ifndef TOOLS_LINUX_TYPES_H
#define TOOLS_LINUX_TYPES_H

#include_next <linux/types.h>
#include <stdbool.h>
#include <stddef.h>

#define u8		__u8
#define u16		__u16
#define u32		__u32
#define u64		__u64
#define s16		__s16
#define resource_size_t	__u64

#define __printf(string, first)	__attribute((format(printf, string, first)))

#endif
