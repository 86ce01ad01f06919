/* SPDX-License-Identifier: GPL-2.0 */
/* An ISA PnP card's identifier and resource data. Trusts nothing. acectl shares this. */
#ifndef ACE_PNP_DATA_H
#define ACE_PNP_DATA_H

#include "../board/desc.h"

#define ACE_PNP_IDENTIFIER_SIZE	9
#define ACE_PNP_MAX_DATA	4096
#define ACE_PNP_NAME_SIZE	64

/* Devices, ids and options beyond these limits are skipped. */
#define ACE_PNP_MAX_DEVICES	8
#define ACE_PNP_MAX_IDS		8
#define ACE_PNP_MAX_OPTIONS	16

/* A logical device has registers for this many. */
#define ACE_PNP_NR_RANGES	8
#define ACE_PNP_NR_IRQS		2
/* The TL16PNP550A has pins for IRQ 3 to 7, 9 to 12, and 15. */
#define ACE_PNP_PIN_IRQS	0x9ef8

/* The first value of the register behind the initiation key and the identifier's checksum. */
#define ACE_PNP_LFSR_SEED	0x6a

/* Small tags by their type; large ones by their first byte. */
enum ace_pnp_tag {
	ACE_TAG_VERSION		= 0x1,
	ACE_TAG_DEVICE		= 0x2,
	ACE_TAG_COMPATIBLE	= 0x3,
	ACE_TAG_IRQ		= 0x4,
	ACE_TAG_DMA		= 0x5,
	ACE_TAG_START_OPTION	= 0x6,
	ACE_TAG_END_OPTIONS	= 0x7,
	ACE_TAG_IO		= 0x8,
	ACE_TAG_FIXED_IO	= 0x9,
	ACE_TAG_END		= 0xf,
	ACE_TAG_LARGE		= 0x80,
	ACE_TAG_MEMORY		= 0x81,
	ACE_TAG_NAME		= 0x82,
	ACE_TAG_MEMORY_32	= 0x85,
	ACE_TAG_FIXED_MEMORY_32	= 0x86,
};

enum ace_pnp_priority {
	ACE_PNP_PREFERRED,
	ACE_PNP_ACCEPTABLE,
	ACE_PNP_USABLE,
};

/* One way to set up a device: a dependent function, merged with the resources outside them. */
struct ace_pnp_option {
	u8 priority;		/* an enum ace_pnp_priority */
	u8 io_length;		/* 0 if it needs no I/O range */
	u8 io_step;		/* at least 1 */
	u16 io_min;		/* the lowest base */
	u16 io_max;		/* the highest base */
	u16 irqs;		/* a bit for each IRQ that it can use */
	bool wants_more;	/* it needs DMA, memory, or a second I/O range or IRQ */
};

/* The first of @ids is the logical id, and the others are compatible ids. */
struct ace_pnp_device {
	char ids[ACE_PNP_MAX_IDS][ACE_PNP_ID_SIZE];
	unsigned int nr_ids;
	bool has_range_check;
	u8 longest_io;		/* of all the I/O ranges that it offers */
	struct ace_pnp_option options[ACE_PNP_MAX_OPTIONS];
	unsigned int nr_options;
};

/* All text is printable ASCII. */
struct ace_pnp_info {
	char id[ACE_PNP_ID_SIZE];
	u32 serial;
	char name[ACE_PNP_NAME_SIZE];
	struct ace_pnp_device devices[ACE_PNP_MAX_DEVICES];
	unsigned int nr_devices;
};

u8 ace_pnp_lfsr_step(u8 lfsr, bool bit);
u8 ace_pnp_identifier_checksum(const u8 *identifier);
void ace_pnp_copy_text(char *copy, size_t size, const char *text, size_t length);
unsigned int ace_pnp_tag_type(u8 first);
size_t ace_pnp_tag_size(const u8 *tag, size_t available);
int ace_pnp_parse(const u8 *data, size_t size, struct ace_pnp_info *info, struct ace_errmsg *msg);

#endif
