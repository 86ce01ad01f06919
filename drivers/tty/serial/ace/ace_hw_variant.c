// SPDX-License-Identifier: GPL-2.0
/* How the chips differ. A new chip is one entry in ace_variants. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_hw.h"
#include "ace_hw_rate.h"

static void ace_no_fifo(struct ace_channel *channel, unsigned int trigger)
{
}

/* Without the reset bits, a change of level keeps the contents. DMA signalling stays off. */
static void ace_fifo_16(struct ace_channel *channel, unsigned int trigger)
{
	static const u8 fcr[] = {
		[0]	= 0,
		[1]	= UART_FCR_ENABLE_FIFO | UART_FCR_TRIGGER_1,
		[4]	= UART_FCR_ENABLE_FIFO | UART_FCR_TRIGGER_4,
		[8]	= UART_FCR_ENABLE_FIFO | UART_FCR_TRIGGER_8,
		[14]	= UART_FCR_ENABLE_FIFO | UART_FCR_TRIGGER_14,
	};

	ace_set_fcr(channel, fcr[trigger]);
	/* The old level can hold for eight more clocks (TL16C554A, note 6). */
	if (channel->trigger && trigger > channel->trigger)
		ace_distrust_cause(channel);
	channel->trigger = trigger;
}

static bool ace_no_autoflow(struct ace_channel *channel, bool on)
{
	return false;
}

/* With MCR's RTS bit clear, the same setting gives auto-CTS alone. */
static bool ace_mcr_autoflow(struct ace_channel *channel, bool on)
{
	ace_set_mcr(channel, (channel->mcr & ~UART_MCR_AFE) | (on ? UART_MCR_AFE : 0));
	return on;
}

/* The board gates the interrupt with the OUT2 pin, which loopback forces inactive. */
static bool ace_gated_by_pin(u8 mcr)
{
	return !(mcr & UART_MCR_LOOP);
}

/* The chip gates it with the MCR bit, which loopback leaves alone. */
static bool ace_gated_by_chip(u8 mcr)
{
	return true;
}

static const struct ace_variant ace_variants[] = {
	/* For a chip known only by its class, assume the worst of each member. */
	[ACE_CLASS_NO_FIFO] = {
		.name			= "16450",
		.class			= ACE_CLASS_NO_FIFO,
		.channels		= 1,
		.max_clock		= ACE_MAX_CLOCK,
		.set_fifo		= ace_no_fifo,
		.set_autoflow		= ace_no_autoflow,
		.interrupt_passes	= ace_gated_by_pin,
		.receive		= ace_receive_unbuffered,
	},
	[ACE_CLASS_FIFO] = {
		.name			= "16550a",
		.class			= ACE_CLASS_FIFO,
		.channels		= 1,
		.max_clock		= ACE_MAX_CLOCK,
		.set_fifo		= ace_fifo_16,
		.set_autoflow		= ace_no_autoflow,
		.interrupt_passes	= ace_gated_by_pin,
		.receive		= ace_receive_lagging,
	},
	[ACE_CLASS_AUTOFLOW] = {
		.name			= "16550a-autoflow",
		.class			= ACE_CLASS_AUTOFLOW,
		.channels		= 1,
		.max_clock		= ACE_MAX_CLOCK,
		.set_fifo		= ace_fifo_16,
		.set_autoflow		= ace_mcr_autoflow,
		.interrupt_passes	= ace_gated_by_pin,
		.receive		= ace_receive_lagging,
	},
	{
		.name			= "tl16c450",
		.class			= ACE_CLASS_NO_FIFO,
		.channels		= 1,
		.max_clock		= 9000000,
		.set_fifo		= ace_no_fifo,
		.set_autoflow		= ace_no_autoflow,
		.interrupt_passes	= ace_gated_by_pin,
		.receive		= ace_receive_unbuffered,
	},
	{
		.name			= "tg16c550m",
		.class			= ACE_CLASS_FIFO,
		.channels		= 1,
		.max_clock		= 24000000,
		.set_fifo		= ace_fifo_16,
		.set_autoflow		= ace_no_autoflow,
		.interrupt_passes	= ace_gated_by_pin,
		.receive		= ace_receive_burst,
	},
	{
		.name			= "tl16c550c",
		.class			= ACE_CLASS_AUTOFLOW,
		.channels		= 1,
		.max_clock		= 16000000,
		.set_fifo		= ace_fifo_16,
		.set_autoflow		= ace_mcr_autoflow,
		.interrupt_passes	= ace_gated_by_pin,
		.receive		= ace_receive_burst,
	},
	{
		.name			= "tl16c2550",
		.class			= ACE_CLASS_AUTOFLOW,
		.channels		= 2,
		.max_clock		= 24000000,
		.set_fifo		= ace_fifo_16,
		.set_autoflow		= ace_mcr_autoflow,
		.interrupt_passes	= ace_gated_by_chip,
		.receive		= ace_receive_lagging,
	},
	{
		.name			= "tl16c554a",
		.class			= ACE_CLASS_AUTOFLOW,
		.channels		= 4,
		.max_clock		= 16000000,
		.has_intn		= true,
		.set_fifo		= ace_fifo_16,
		.set_autoflow		= ace_mcr_autoflow,
		.interrupt_passes	= ace_gated_by_chip,
		.receive		= ace_receive_burst,
	},
	{
		.name			= "tl16pnp550a",
		.class			= ACE_CLASS_AUTOFLOW,
		.channels		= 1,
		.max_clock		= 22118400,
		.set_fifo		= ace_fifo_16,
		.set_autoflow		= ace_mcr_autoflow,
		.interrupt_passes	= ace_gated_by_chip,
		.receive		= ace_receive_burst,
	},
};

const struct ace_variant *ace_variant_find(const char *name)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_variants); i++)
		if (!strcasecmp(name, ace_variants[i].name))
			return &ace_variants[i];
	return NULL;
}

const struct ace_variant *ace_variant_generic(enum ace_class class)
{
	return &ace_variants[class];
}

const char *ace_class_name(enum ace_class class)
{
	static const char * const names[] = {
		[ACE_CLASS_NO_FIFO]	= "16450",
		[ACE_CLASS_FIFO]	= "16550A",
		[ACE_CLASS_AUTOFLOW]	= "16550A with autoflow",
	};

	return names[class];
}
