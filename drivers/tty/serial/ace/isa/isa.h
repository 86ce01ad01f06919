/* SPDX-License-Identifier: GPL-2.0 */
/* Boards that the user describes, by module parameters or through sysfs; finding an IRQ. */
#ifndef ACE_ISA_H
#define ACE_ISA_H

#include "../core/core.h"

#ifdef CONFIG_SERIAL_ACE_ISA
int ace_isa_read_params(void);
int ace_isa_add_boards(void);
int ace_isa_create_files(void);
void ace_isa_remove_files(void);
void ace_isa_delete_boards(void);
void ace_isa_search_irqs(struct ace_port *ports, unsigned long chosen);
#else
static inline int ace_isa_read_params(void) { return 0; }
static inline int ace_isa_add_boards(void) { return 0; }
static inline int ace_isa_create_files(void) { return 0; }
static inline void ace_isa_remove_files(void) { }
static inline void ace_isa_delete_boards(void) { }
#define ace_isa_search_irqs	NULL
#endif

#endif
