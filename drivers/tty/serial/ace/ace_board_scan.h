/* SPDX-License-Identifier: GPL-2.0 */
/* A scan of I/O addresses for UARTs, and for how their boards are wired. */
#ifndef ACE_BOARD_SCAN_H
#define ACE_BOARD_SCAN_H

#include "ace_port.h"

/* A set of them is a u64. */
#define ACE_SCAN_PORTS	64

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

static inline u64 ace_scan_all(const struct ace_scan *scan)
{
	return scan->nr_ports ? GENMASK_ULL(scan->nr_ports - 1, 0) : 0;
}

/* ace_board_wiring.c. @ports is a set of the scan's ports. */
bool ace_scan_sees_uart(const struct ace_scan *scan, unsigned int address);
void ace_wiring_find_irqs(struct ace_scan *scan, u64 ports);
void ace_wiring_find_statuses(struct ace_scan *scan);
void ace_wiring_find_latch(struct ace_scan *scan, u64 ports, struct ace_board_desc *desc);

#endif
