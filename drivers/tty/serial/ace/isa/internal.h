/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of isa/ share. No other folder includes this. */
#ifndef ACE_ISA_INTERNAL_H
#define ACE_ISA_INTERNAL_H

#include "../board/board.h"
#include "../pnp/pnp.h"
#include "isa.h"
#include "parse.h"

/* The most ports in one scan. A set of them is a u64. */
#define ACE_SCAN_PORTS	64

/*
 * A board that the user described. One that has not come up keeps its lines and its refusal, until
 * it is added or deleted.
 */
struct ace_user_board {
	struct list_head node;
	struct ace_description description;
	struct platform_device *pdev;	/* NULL if it has not come up */
	int err;
	struct ace_errmsg refusal;
};

/* A scan's result: a description a line, or a line that starts with '#' for a doubtful address. */
struct ace_scan_report {
	unsigned int percent;		/* how far it has got; may be read meanwhile */
	char text[ACE_REPORT_SIZE];
};

/* What is known of a port besides its struct ace_port. */
struct ace_scan_port {
	struct ace_found_regs regs;
	u16 status;			/* the register that shows its interrupt, or 0 */
	enum ace_status_type status_type;
	u8 status_index;		/* its place there, from 0 to 7 */
};

struct ace_scan {
	struct ace_scan_request request;
	unsigned int nr_ports;
	struct ace_port ports[ACE_SCAN_PORTS];		/* by address; claimed, but never added */
	struct ace_scan_port found[ACE_SCAN_PORTS];
};

extern struct list_head ace_user_boards;

static inline u64 ace_scan_all(const struct ace_scan *scan)
{
	return scan->nr_ports ? GENMASK_ULL(scan->nr_ports - 1, 0) : 0;
}

/* boards.c */
int ace_board_resolve(struct ace_description *description, unsigned int end,
		      struct ace_errmsg *msg);
int ace_config_refuse(int err, const char *what, const char *text, const struct ace_errmsg *msg);
struct ace_user_board *ace_parse_board(const char *text, struct ace_errmsg *msg);
void ace_delete_board(struct ace_user_board *board);
int ace_bring_up(struct ace_user_board *board);

/* scan.c */
int ace_scan_range(const char *text, struct ace_scan_report *report, struct ace_errmsg *msg);
int ace_scan_complete(struct ace_description *description, unsigned int end,
		      struct ace_errmsg *msg);

/* wiring.c */
bool ace_scan_sees_uart(const struct ace_scan *scan, unsigned int address);
void ace_wiring_find_irqs(struct ace_scan *scan, u64 ports);
void ace_wiring_find_statuses(struct ace_scan *scan);
void ace_wiring_find_latch(struct ace_scan *scan, u64 ports, struct ace_board_desc *desc);

#endif
