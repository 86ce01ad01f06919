/* SPDX-License-Identifier: GPL-2.0 */
/* The simulated bus as its host sees it. The host serialises all calls. */
#ifndef RIG_RIG_H
#define RIG_RIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* I/O ports and memory share one space of addresses. */
#define RIG_IO_FIRST		0x100U
#define RIG_IO_END		0x10000U
#define RIG_CONTROL_FIRST	0x4000U
#define RIG_CONTROL_SIZE	0x1000U
#define RIG_MEMORY_FIRST	0xf0000000U
#define RIG_MEMORY_SIZE		0x10000U
#define RIG_IRQS		16
#define RIG_STROBE_NS		500

struct rig;

struct rig_host {
	void *context;
	/* Called only when the level changes. */
	void (*set_irq)(void *context, unsigned int irq, bool level);
	/* Optional: how long the CPU has been halted, in ns. */
	int64_t (*idle_time)(void *context);
};

struct rig *rig_new(const struct rig_host *host);
void rig_free(struct rig *rig);
/* Resets chips and latches, and deactivates cards. Boards, cards and wires stay. */
void rig_power_on(struct rig *rig);

/* Time is in ns, and moves only here. Everything else happens at the time last given. */
void rig_advance(struct rig *rig, int64_t now);
/* When rig_advance() next has work, or INT64_MAX. */
int64_t rig_next_event(const struct rig *rig);
/* Returns the time that the host must now take from the CPU, and forgets it. */
int64_t rig_take_stall(struct rig *rig);

/* How many bus cycles an access takes. */
unsigned int rig_cycles(struct rig *rig, uint32_t address, unsigned int size);
/* The read's strobe begins. Call rig_end_read() RIG_STROBE_NS later. */
uint32_t rig_read(struct rig *rig, uint32_t address, unsigned int size);
void rig_end_read(struct rig *rig);
void rig_write(struct rig *rig, uint32_t address, unsigned int size, uint32_t value);

/* Runs one line, and returns a reply that lasts until the next call. */
const char *rig_command(struct rig *rig, const char *line);

#endif
