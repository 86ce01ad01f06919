// SPDX-License-Identifier: GPL-2.0
/*
 * A driver for ISA and PC/104 serial boards built on TI's asynchronous communications elements:
 * the TL16C450, TL16C2550, TL16C554A and TL16PNP550A, and the compatible TG16C550M.
 *
 * Documentation/ace_uart/internals.rst is a guide to the source. DMA signalling is not used.
 */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/module.h>

#include "board/board.h"
#include "console/console.h"
#include "isa/isa.h"

static const struct ace_hooks ace_optional_hooks = {
	.search_irqs	= ace_isa_search_irqs,
	.kgdb_init	= ace_kgdb_init,
	.kgdb_put_char	= ace_kgdb_put_char,
};

static void ace_remove_boards(void)
{
	ace_isa_remove_files();
	ace_isa_delete_boards();
	platform_driver_unregister(&ace_board_driver);
}

static int __init ace_add_boards(void)
{
	int err;

	/* Parameters come first, or a board that kernel code declared would take their lines. */
	err = ace_isa_read_params();
	if (!err)
		err = platform_driver_register(&ace_board_driver);
	if (err) {
		ace_isa_delete_boards();
		return err;
	}

	err = ace_isa_add_boards();
	if (!err)
		err = ace_isa_create_files();
	if (!err && IS_ENABLED(CONFIG_OF))
		err = platform_driver_register(&ace_of_driver);
	if (err)
		ace_remove_boards();
	return err;
}

static int __init ace_init(void)
{
	int err;

	pr_info("16C450/550 driver for ISA and PC/104 boards\n");
	ace_lines_init();
	if (IS_ENABLED(CONFIG_OF))
		ace_of_reserve_lines();
	err = ace_ports_register(&ace_optional_hooks);
	if (err)
		return err;

	err = ace_add_boards();
	if (err)
		ace_ports_unregister();
	return err;
}
module_init(ace_init);

static void __exit ace_exit(void)
{
	if (IS_ENABLED(CONFIG_OF))
		platform_driver_unregister(&ace_of_driver);
	ace_remove_boards();
	ace_ports_unregister();
}
module_exit(ace_exit);

MODULE_DESCRIPTION("TI 16C450/550 family UARTs on ISA and PC/104 boards");
MODULE_LICENSE("GPL");
#ifdef ACE_OUT_OF_TREE
MODULE_VERSION(ACE_VERSION);
#endif /* ACE_OUT_OF_TREE */
