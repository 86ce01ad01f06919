/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TOOLS_LINUX_KERNEL_H
#define TOOLS_LINUX_KERNEL_H

#include <limits.h>
#include <linux/types.h>
#include <stdarg.h>
#include <stdio.h>

#define U64_MAX			(~0ULL)
#define BIT(number)		(1UL << (number))
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))

static inline long long min(long long a, long long b)
{
	return a < b ? a : b;
}

static inline long long max(long long a, long long b)
{
	return a > b ? a : b;
}

static inline u64 nearest_quotient(u64 dividend, u64 divisor)
{
	return (dividend + divisor / 2) / divisor;
}

#define clamp_t(type, value, low, high)	((type)min(max(value, low), high))
#define DIV_ROUND_CLOSEST		nearest_quotient

#endif
