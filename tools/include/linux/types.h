/* SPDX-License-Identifier: GPL-2.0 */
/* This directory lets acectl share the driver's parsers of descriptions and PnP data. */
#ifndef TOOLS_LINUX_TYPES_H
#define TOOLS_LINUX_TYPES_H

#include_next <linux/types.h>
#include <stdbool.h>
#include <stddef.h>

#define u8		__u8
#define u16		__u16
#define u32		__u32
#define u64		__u64
#define resource_size_t	__u64

#endif
