/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_BOARD_H
#define ACE_BOARD_H

#include <linux/platform_device.h>
#include <linux/sizes.h>

#include "ace_desc.h"

struct ace_port;

/* A scan's result: a description a line, or a line that starts with '#' for a doubtful address. */
struct ace_scan_report {
	unsigned int percent;		/* how far it has got; may be read meanwhile */
	char text[SZ_4K - 1];		/* fits a sysfs file */
};

/* ace_board.c */
extern struct platform_driver ace_board_driver;
extern const struct dev_pm_ops ace_board_pm_ops;
int ace_check_lockdown(struct ace_errmsg *msg);
int ace_board_resolve(struct ace_description *description, unsigned int end,
		      struct ace_errmsg *msg);
int ace_board_create(struct device *dev, const struct ace_description *description,
		     const char *likely_chip, struct ace_errmsg *msg);
struct platform_device *ace_board_add(const struct ace_description *description,
				      const char *likely_chip, struct device *parent,
				      struct ace_errmsg *msg);

/* ace_board_describe.c */
ssize_t ace_describe_board(const struct ace_description *board, const struct ace_port *ports,
			   char *buf);

/* ace_board_scan.c */
int ace_scan_range(unsigned int first, unsigned int last, struct ace_scan_report *report,
		   struct ace_errmsg *msg);
int ace_scan_complete(struct ace_description *description, unsigned int end,
		      struct ace_errmsg *msg);

/* ace_board_lines.c */
void ace_lines_init(void);
void ace_lines_exit(void);
int ace_lines_take(const struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_lines_put(unsigned int first, unsigned int count);
bool ace_lines_in_use(void);
bool ace_lines_are_free(const struct ace_board_desc *desc);
void ace_lines_reserve_alias(unsigned int line);

/* Used during the load, so that a board's lines do not depend on which other boards work. */
int ace_lines_reserve(struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_lines_unreserve_all(void);

#endif
