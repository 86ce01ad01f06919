// SPDX-License-Identifier: GPL-2.0
/* An ISA PnP card's identifier and resource data: sections 6.1 and 6.2 of the specification. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "data.h"

#define ACE_SMALL_LENGTH	0x07
#define ACE_LARGE_HEADER	3
#define ACE_FLAG_RANGE_CHECK	0x02
#define ACE_FIXED_IO_MASK	0x3ff

struct ace_pnp_parser {
	struct ace_pnp_info *info;
	struct ace_pnp_device *device;		/* NULL if there is none, or it is skipped */
	struct ace_pnp_option shared;		/* from outside the dependent functions */
	struct ace_pnp_option skipped;
	struct ace_pnp_option *option;		/* where descriptors go now */
};

u8 ace_pnp_lfsr_step(u8 lfsr, bool bit)
{
	return lfsr >> 1 | ((lfsr ^ lfsr >> 1 ^ bit) & 1) << 7;
}

u8 ace_pnp_identifier_checksum(const u8 *identifier)
{
	u8 lfsr = ACE_PNP_LFSR_SEED;
	unsigned int bit;

	for (bit = 0; bit < 8 * (ACE_PNP_IDENTIFIER_SIZE - 1); bit++)
		lfsr = ace_pnp_lfsr_step(lfsr, identifier[bit / 8] & BIT(bit % 8));
	return lfsr;
}

/* Real names end in spaces, NULs or 0x80. Anything else that is not printable becomes '?'. */
void ace_pnp_copy_text(char *copy, size_t size, const char *text, size_t length)
{
	size_t i;

	length = strnlen(text, length < size ? length : size - 1);
	while (length && (text[length - 1] & 0x7f) <= ' ')
		length--;
	for (i = 0; i < length; i++)
		copy[i] = text[i] >= ' ' && text[i] <= '~' ? text[i] : '?';
	copy[length] = '\0';
}

static u16 ace_pnp_word(const u8 *bytes)
{
	return bytes[0] | bytes[1] << 8;
}

static char ace_pnp_letter(unsigned int code)
{
	code &= 0x1f;
	return code >= 1 && code <= 26 ? 'A' + code - 1 : '?';
}

static void ace_pnp_decode_id(char *id, const u8 *bytes)
{
	unsigned int vendor = bytes[0] << 8 | bytes[1];

	snprintf(id, ACE_PNP_ID_SIZE, "%c%c%c%02X%02X", ace_pnp_letter(vendor >> 10),
		 ace_pnp_letter(vendor >> 5), ace_pnp_letter(vendor), bytes[2], bytes[3]);
}

unsigned int ace_pnp_tag_type(u8 first)
{
	return first & ACE_TAG_LARGE ? first : first >> 3;
}

/* Returns a tag's size with its header; or the header's alone, if @available is less than that. */
size_t ace_pnp_tag_size(const u8 *tag, size_t available)
{
	if (!available)
		return 1;
	if (!(tag[0] & ACE_TAG_LARGE))
		return 1 + (tag[0] & ACE_SMALL_LENGTH);
	return ACE_LARGE_HEADER + (available < ACE_LARGE_HEADER ? 0 : ace_pnp_word(tag + 1));
}

static void ace_pnp_merge(struct ace_pnp_option *option, const struct ace_pnp_option *more)
{
	option->wants_more |= more->wants_more || (option->io_length && more->io_length) ||
			      (option->irqs && more->irqs);
	if (!option->irqs)
		option->irqs = more->irqs;
	if (!option->io_length) {
		option->io_length = more->io_length;
		option->io_step = more->io_step ?: 1;
		option->io_min = more->io_min;
		option->io_max = more->io_step ? more->io_max : more->io_min;
	}
}

static void ace_pnp_end_device(struct ace_pnp_parser *parser)
{
	struct ace_pnp_device *device = parser->device;
	unsigned int i;

	if (device && !device->nr_options)
		device->nr_options = 1;
	for (i = 0; device && i < device->nr_options; i++)
		ace_pnp_merge(&device->options[i], &parser->shared);
	memset(&parser->shared, 0, sizeof(parser->shared));
	parser->option = &parser->shared;
	parser->device = NULL;
}

static void ace_pnp_add_id(struct ace_pnp_device *device, const u8 *body)
{
	if (device && device->nr_ids < ACE_PNP_MAX_IDS)
		ace_pnp_decode_id(device->ids[device->nr_ids++], body);
}

static void ace_pnp_start_device(struct ace_pnp_parser *parser, const u8 *body)
{
	struct ace_pnp_info *info = parser->info;

	ace_pnp_end_device(parser);
	if (info->nr_devices == ACE_PNP_MAX_DEVICES)
		return;
	parser->device = &info->devices[info->nr_devices++];
	parser->device->has_range_check = body[4] & ACE_FLAG_RANGE_CHECK;
	ace_pnp_add_id(parser->device, body);
}

static void ace_pnp_start_option(struct ace_pnp_parser *parser, u8 priority)
{
	struct ace_pnp_device *device = parser->device;

	parser->option = &parser->skipped;
	if (device && device->nr_options < ACE_PNP_MAX_OPTIONS)
		parser->option = &device->options[device->nr_options++];
	parser->option->priority = priority < ACE_PNP_USABLE ? priority : ACE_PNP_USABLE;
}

/* An empty mask or range is a placeholder, and asks for nothing. */
static struct ace_pnp_option ace_pnp_descriptor(unsigned int type, const u8 *body)
{
	struct ace_pnp_option option = { };

	switch (type) {
	case ACE_TAG_IRQ:
		option.irqs = ace_pnp_word(body);
		break;
	case ACE_TAG_IO:
		option.io_min = ace_pnp_word(body + 1);
		option.io_max = ace_pnp_word(body + 3);
		option.io_step = body[5];
		option.io_length = body[6];
		break;
	case ACE_TAG_FIXED_IO:
		option.io_min = ace_pnp_word(body) & ACE_FIXED_IO_MASK;
		option.io_length = body[2];
		break;
	case ACE_TAG_DMA:
		option.wants_more = body[0];
		break;
	case ACE_TAG_MEMORY:
	case ACE_TAG_MEMORY_32:
	case ACE_TAG_FIXED_MEMORY_32:
		option.wants_more = true;
		break;
	}
	return option;
}

static void ace_pnp_take_tag(struct ace_pnp_parser *parser, unsigned int type, const u8 *body,
			     size_t length)
{
	struct ace_pnp_option option;

	switch (type) {
	case ACE_TAG_NAME:
		if (!parser->info->name[0])
			ace_pnp_copy_text(parser->info->name, ACE_PNP_NAME_SIZE, (const char *)body,
					  length);
		break;
	case ACE_TAG_DEVICE:
		ace_pnp_start_device(parser, body);
		break;
	case ACE_TAG_COMPATIBLE:
		ace_pnp_add_id(parser->device, body);
		break;
	case ACE_TAG_START_OPTION:
		ace_pnp_start_option(parser, length ? body[0] : ACE_PNP_ACCEPTABLE);
		break;
	case ACE_TAG_END_OPTIONS:
		parser->option = &parser->shared;
		break;
	case ACE_TAG_END:
		ace_pnp_end_device(parser);
		break;
	default:
		option = ace_pnp_descriptor(type, body);
		ace_pnp_merge(parser->option, &option);
		if (parser->device && option.io_length > parser->device->longest_io)
			parser->device->longest_io = option.io_length;
	}
}

/* How many bytes of each small tag's body the parser reads. */
static const u8 ace_min_lengths[ACE_TAG_END + 1] = {
	[ACE_TAG_DEVICE] = 5, [ACE_TAG_COMPATIBLE] = 4, [ACE_TAG_IRQ] = 2, [ACE_TAG_DMA] = 2,
	[ACE_TAG_IO] = 7, [ACE_TAG_FIXED_IO] = 3, [ACE_TAG_END] = 1,
};

/* @end is just past the end tag. A checksum of 0 there means that none was worked out. */
static int ace_pnp_check_sums(const u8 *data, size_t end, struct ace_errmsg *msg)
{
	u8 sum = ace_pnp_identifier_checksum(data);
	size_t i;

	if (sum != data[ACE_PNP_IDENTIFIER_SIZE - 1])
		return ace_refuse(msg, -EBADMSG, "the identifier's checksum is %#04x, not %#04x",
				  data[ACE_PNP_IDENTIFIER_SIZE - 1], sum);
	for (sum = 0, i = ACE_PNP_IDENTIFIER_SIZE; i < end; i++)
		sum += data[i];
	if (sum && data[end - 1])
		return ace_refuse(msg, -EBADMSG, "the resource data's checksum is %#04x, not %#04x",
				  data[end - 1], (u8)(data[end - 1] - sum));
	return 0;
}

static int ace_pnp_parse_tags(const u8 *data, size_t size, struct ace_pnp_parser *parser,
			      struct ace_errmsg *msg)
{
	size_t offset, tag_size, header;
	unsigned int type;

	for (offset = ACE_PNP_IDENTIFIER_SIZE; offset < size; offset += tag_size) {
		const u8 *tag = data + offset;

		type = ace_pnp_tag_type(*tag);
		header = type & ACE_TAG_LARGE ? ACE_LARGE_HEADER : 1;
		tag_size = ace_pnp_tag_size(tag, size - offset);
		if (tag_size > size - offset)
			return ace_refuse(msg, -EINVAL,
					  "the tag at byte %zu claims %zu bytes, past the end of the data",
					  offset, tag_size);
		if (type <= ACE_TAG_END && tag_size - header < ace_min_lengths[type])
			return ace_refuse(msg, -EINVAL, "the tag at byte %zu, %#04x, is too short",
					  offset, *tag);
		ace_pnp_take_tag(parser, type, tag + header, tag_size - header);
		if (type == ACE_TAG_END)
			return ace_pnp_check_sums(data, offset + tag_size, msg);
	}
	return ace_refuse(msg, -EINVAL, "there is no end tag in %zu bytes", size);
}

/*
 * Takes the identifier and the tags after it. After -EBADMSG, a wrong checksum, @info is complete.
 * After any other error only its id, serial number and name may be used.
 */
int ace_pnp_parse(const u8 *data, size_t size, struct ace_pnp_info *info, struct ace_errmsg *msg)
{
	struct ace_pnp_parser parser = { .info = info, .option = &parser.shared };

	memset(info, 0, sizeof(*info));
	if (size < ACE_PNP_IDENTIFIER_SIZE)
		return ace_refuse(msg, -EINVAL, "%zu bytes are too few for an identifier", size);
	ace_pnp_decode_id(info->id, data);
	info->serial = ace_pnp_word(data + 4) | (u32)ace_pnp_word(data + 6) << 16;
	return ace_pnp_parse_tags(data, size, &parser, msg);
}
