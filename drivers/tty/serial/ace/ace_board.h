/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_BOARD_H
#define ACE_BOARD_H

#include <linux/platform_device.h>
#include <linux/sizes.h>

#include "ace_desc.h"

struct ace_port;

/* Fits a sysfs file. */
#define ACE_REPORT_SIZE	(SZ_4K - 1)

/* A scan's result: a description a line, or a line that starts with '#' for a doubtful address. */
struct ace_scan_report {
	unsigned int percent;		/* how far it has got; may be read meanwhile */
	char text[ACE_REPORT_SIZE];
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
unsigned int ace_board_first_line(struct platform_device *pdev);

/* ace_board_scan.c */
void ace_report_wiring(const struct ace_board_desc *desc, char *report);
int ace_scan_range(const char *text, struct ace_scan_report *report, struct ace_errmsg *msg);
int ace_scan_complete(struct ace_description *description, unsigned int end,
		      struct ace_errmsg *msg);

/* ace_board_lines.c */
void ace_lines_init(void);
int ace_lines_take(const struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_lines_put(unsigned int first, unsigned int count);
unsigned int ace_lines_first(void);
bool ace_lines_are_free(const struct ace_board_desc *desc);
void ace_lines_reserve_alias(unsigned int line);

/* With these, a board's lines do not depend on which other boards work. */
int ace_lines_reserve(struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_lines_unreserve(const struct ace_board_desc *desc);

#endif
