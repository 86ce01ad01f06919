/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/kernel.h>

#define DIV64_U64_ROUND_CLOSEST	nearest_quotient
