/* SPDX-License-Identifier: GPL-2.0 */
/* The places that board descriptions come from. */
#ifndef ACE_SOURCES_H
#define ACE_SOURCES_H

#include "ace_desc.h"

/* ace_params.c */
int ace_params_read(void);
int ace_params_add_boards(void);
void ace_params_forget(void);

/* ace_runtime.c */
int ace_runtime_add(const struct ace_board_desc *desc, struct ace_refusal *why);
void ace_runtime_delete_all(void);
int ace_runtime_open(void);
void ace_runtime_close(void);
void ace_report_refusal(const char *what, const char *text, const struct ace_refusal *why);

#endif
