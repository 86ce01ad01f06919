/* SPDX-License-Identifier: GPL-2.0 */
/* Reads single values as people type them. Touches no hardware. */
#ifndef ACE_DESC_VALUE_H
#define ACE_DESC_VALUE_H

#include "ace_desc_errmsg.h"

/* Copies @text without its margins, in lower case. Refuses what is too long or not plain ASCII. */
int ace_scan_line(char *line, size_t size, const char *text, struct ace_errmsg *msg);

/* These take a value from such a line, and the key under which to refuse it. */
int ace_scan_number(const char *key, const char *text, unsigned int max, unsigned int *number,
		    struct ace_errmsg *msg);
int ace_scan_hex(const char *key, const char *text, u64 max, u64 *number, struct ace_errmsg *msg);
int ace_scan_frequency(const char *key, const char *text, unsigned int *hz,
		       struct ace_errmsg *msg);
/* Returns the place of @text in @choices, which is of the form "low|high". */
int ace_scan_choice(const char *key, const char *text, const char *choices,
		    struct ace_errmsg *msg);

bool ace_scan_is_pnp_id(const char *text);

#endif
