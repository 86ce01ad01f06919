// SPDX-License-Identifier: GPL-2.0
/* Feeds the PnP resource parser from libFuzzer. The sanitizers watch its bounds. */
#include <assert.h>
#include <errno.h>
#include <string.h>

#include "pnp/data.h"

static void expect_text(const char *text, size_t size)
{
	assert(memchr(text, '\0', size));
	for (; *text; text++)
		assert(*text >= ' ' && *text <= '~');
}

static void expect_device(const struct ace_pnp_device *device)
{
	assert(device->nr_ids >= 1 && device->nr_ids <= ACE_PNP_MAX_IDS);
	assert(device->nr_options >= 1 && device->nr_options <= ACE_PNP_MAX_OPTIONS);
	for (unsigned int i = 0; i < device->nr_ids; i++)
		expect_text(device->ids[i], ACE_PNP_ID_SIZE);
	/* A search by a step of 0 would never end. */
	for (unsigned int i = 0; i < device->nr_options; i++)
		assert(device->options[i].io_step && device->options[i].priority <= ACE_PNP_USABLE);
}

int fuzz_one(const u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

int fuzz_one(const u8 *data, size_t size)
{
	struct ace_errmsg msg = { };
	struct ace_pnp_info info;
	int err = ace_pnp_parse(data, size, &info, &msg);

	expect_text(info.id, sizeof(info.id));
	expect_text(info.name, sizeof(info.name));
	expect_text(msg.text, sizeof(msg.text));
	assert(!err == !msg.text[0] && info.nr_devices <= ACE_PNP_MAX_DEVICES);
	for (unsigned int i = 0; (!err || err == -EBADMSG) && i < info.nr_devices; i++)
		expect_device(&info.devices[i]);
	return 0;
}
