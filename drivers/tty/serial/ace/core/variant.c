// SPDX-License-Identifier: GPL-2.0
/*
 * All that differs between the chips, and the arithmetic of their clocks and trigger levels. A new
 * chip is one entry in ace_variants[]; Documentation/ace_uart/extending.rst has the steps. acectl
 * shares this file.
 */
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "variant.h"

#define ACE_SNAP_PERMILLE	2
/* The bit time at 2400 baud minus ACE_RATE_PERMILLE. */
#define ACE_SLOW_BIT_NS		(1000000000 / 2328)

/* A raised trigger level takes 8 clocks to apply (TL16C554A, note 6). Every chip gets twice it. */
#define ACE_TRIGGER_LAG		16
/* IIR lags a FIFO read by up to one clock (TL16C2550, read timing, note 1). We allow two. */
#define TL16C2550_IIR_LAG	2
/* TG16C550M: DR is a clock late (we allow two), and TEMT a character late after a lone byte. */
#define TG16C550M_DR_LAG	2
#define TG16C550M_TEMT_LAG	160

#ifdef __KERNEL__
#include "channel.h"

static const struct ace_fifo ace_fifo_none = {
	.size = 1, .triggers = { 1, 1, 1, 1 }, .default_trigger = 1,
};

static const struct ace_fifo ace_fifo_16 = {
	.size = 16, .triggers = { 1, 4, 8, 14 }, .default_trigger = 8,
};

static void ace_set_fifo_none(struct ace_channel *channel, unsigned int trigger)
{
}

/* Changing FCR bit 0 empties the FIFOs of TI's chips. Those of some clones need the reset bits. */
static void ace_reset_fifos(struct ace_channel *channel, u8 fcr)
{
	channel->fcr = fcr | UART_FCR_ENABLE_FIFO;
	ace_write(channel, UART_FCR, channel->fcr | UART_FCR_CLEAR_RCVR | UART_FCR_CLEAR_XMIT);
	ace_set_fcr(channel, fcr);
	channel->iir_lag_end = 0;

	/* Turned on over a waiting byte, some latch a timeout that only a read of RBR clears. */
	if (fcr && ace_peek_cause(channel, UART_IER_RDI) == UART_IIR_RX_TIMEOUT)
		ace_read(channel, UART_RX);
}

/* A change of level keeps the FIFOs' contents. DMA signalling stays off. */
static void ace_set_fifo_fcr(struct ace_channel *channel, unsigned int trigger)
{
	unsigned int index = ace_trigger_index(channel->variant->fifo, trigger);
	u8 fcr = trigger ? UART_FCR_ENABLE_FIFO | index << UART_FCR_R_TRIG_SHIFT : 0;

	if (trigger && channel->trigger)
		ace_set_fcr(channel, fcr);
	else
		ace_reset_fifos(channel, fcr);
	if (channel->trigger && trigger > channel->trigger)
		ace_note_iir_lag(channel, ACE_TRIGGER_LAG);
	channel->trigger = trigger;
}

static bool ace_set_autoflow_none(struct ace_channel *channel, bool on)
{
	return false;
}

/* While MCR's RTS bit is clear, AFE gives auto-CTS alone. */
static bool ace_set_autoflow_afe(struct ace_channel *channel, bool on)
{
	on &= channel->verified.autoflow;
	ace_update_mcr(channel, UART_MCR_AFE, on ? UART_MCR_AFE : 0);
	return on;
}

/* The board gates the interrupt with the OUT2 pin, which loopback forces inactive. */
static bool ace_gated_by_pin(u8 mcr)
{
	return !(mcr & UART_MCR_LOOP);
}

/* The chip gates the interrupt with MCR's OUT2 bit, which loopback leaves alone. */
static bool ace_gated_by_chip(u8 mcr)
{
	return true;
}

/* What all chips of a class share. A chip with other operations spells these members out. */
#define ACE_NO_FIFO_OPS \
	.class = ACE_CLASS_NO_FIFO, .fifo = &ace_fifo_none, .set_fifo = ace_set_fifo_none, \
	.receive = ace_receive_no_fifo, .set_autoflow = ace_set_autoflow_none
#define ACE_FIFO_OPS \
	.class = ACE_CLASS_FIFO, .fifo = &ace_fifo_16, .set_fifo = ace_set_fifo_fcr, \
	.receive = ace_receive_burst, .set_autoflow = ace_set_autoflow_none
#define ACE_AUTOFLOW_OPS \
	.class = ACE_CLASS_AUTOFLOW, .fifo = &ace_fifo_16, .set_fifo = ace_set_fifo_fcr, \
	.receive = ace_receive_burst, .set_autoflow = ace_set_autoflow_afe
#else
/* acectl shares the table, for the chips' names and channels. */
#define ACE_NO_FIFO_OPS		.class = ACE_CLASS_NO_FIFO
#define ACE_FIFO_OPS		.class = ACE_CLASS_FIFO
#define ACE_AUTOFLOW_OPS	.class = ACE_CLASS_AUTOFLOW
#define ace_gated_by_pin	NULL
#define ace_gated_by_chip	NULL
#endif

static const struct ace_variant ace_variants[] = {
	/* These three are for a chip known only by its class, and allow for every known lag. */
	[ACE_CLASS_NO_FIFO] = {
		ACE_NO_FIFO_OPS,
		.name		= "16450",
		.channels	= 1,
		.max_clock	= ACE_MAX_CLOCK,
		.dr_lag		= TG16C550M_DR_LAG,
		.temt_lag	= TG16C550M_TEMT_LAG,
		.irq_passes	= ace_gated_by_pin,
	},
	[ACE_CLASS_FIFO] = {
		ACE_FIFO_OPS,
		.name		= "16550a",
		.channels	= 1,
		.max_clock	= ACE_MAX_CLOCK,
		.iir_lag	= TL16C2550_IIR_LAG,
		.dr_lag		= TG16C550M_DR_LAG,
		.temt_lag	= TG16C550M_TEMT_LAG,
		.irq_passes	= ace_gated_by_pin,
	},
	[ACE_CLASS_AUTOFLOW] = {
		ACE_AUTOFLOW_OPS,
		.name		= "16550a-autoflow",
		.channels	= 1,
		.max_clock	= ACE_MAX_CLOCK,
		.iir_lag	= TL16C2550_IIR_LAG,
		.dr_lag		= TG16C550M_DR_LAG,
		.temt_lag	= TG16C550M_TEMT_LAG,
		.irq_passes	= ace_gated_by_pin,
	}, {
		ACE_NO_FIFO_OPS,
		.name		= "tl16c450",
		.channels	= 1,
		.max_clock	= 9000000,
		.irq_passes	= ace_gated_by_pin,
	}, {
		ACE_FIFO_OPS,
		.name		= "tg16c550m",
		.channels	= 1,
		.max_clock	= 24000000,
		.dr_lag		= TG16C550M_DR_LAG,
		.temt_lag	= TG16C550M_TEMT_LAG,
		.irq_passes	= ace_gated_by_pin,
	}, {
		ACE_AUTOFLOW_OPS,
		.name		= "tl16c550c",
		.channels	= 1,
		.max_clock	= 16000000,
		.irq_passes	= ace_gated_by_pin,
	}, {
		ACE_AUTOFLOW_OPS,
		.name		= "tl16c2550",
		.channels	= 2,
		.max_clock	= 24000000,
		.iir_lag	= TL16C2550_IIR_LAG,
		.irq_passes	= ace_gated_by_chip,
	}, {
		ACE_AUTOFLOW_OPS,
		.name		= "tl16c554a",
		.channels	= 4,
		.max_clock	= 16000000,
		.has_intn	= true,
		.irq_passes	= ace_gated_by_chip,
	}, {
		ACE_AUTOFLOW_OPS,
		.name		= "tl16pnp550a",
		.channels	= 1,
		.max_clock	= 22118400,
		.irq_passes	= ace_gated_by_chip,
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

/* Returns NULL past the last. */
const char *ace_variant_name(unsigned int index)
{
	return index < ARRAY_SIZE(ace_variants) ? ace_variants[index].name : NULL;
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

static const unsigned int ace_crystals[] = {
	1843200, 2457600, 3072000, 3686400, 4000000, 4915200, 6144000, 7372800, 8000000, 9216000,
	11059200, 12000000, 14745600, 16000000, 18432000, 20000000, 24000000,
	/* The TL16PNP550A's prescaler. 22.1184 MHz over 12, 6 and 3 is listed above. */
	22118400, 22000000, 22000000 / 3, 22000000 / 6, 22000000 / 12,
};

unsigned int ace_nearest_divisor(unsigned int clock, unsigned int baud)
{
	/* B134 stands for 134.5 baud. */
	u64 half_bauds = 2ULL * baud + (baud == 134);
	u64 divisor = DIV64_U64_ROUND_CLOSEST(2ULL * clock, ACE_OVERSAMPLING * half_bauds);

	return clamp_t(u64, divisor, 1, ACE_MAX_DIVISOR);
}

unsigned int ace_divisor_baud(unsigned int clock, unsigned int divisor)
{
	return max(DIV_ROUND_CLOSEST(clock, ACE_OVERSAMPLING * divisor), 1U);
}

bool ace_same_rate(unsigned int actual, unsigned int asked)
{
	return ace_within_permille(actual, asked, ACE_RATE_PERMILLE);
}

/* Returns the usual crystal that a measurement is close to, or else the measurement. */
unsigned int ace_snap_clock(unsigned int measured)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_crystals); i++)
		if (ace_within_permille(measured, ace_crystals[i], ACE_SNAP_PERMILLE))
			return ace_crystals[i];
	return measured;
}

/* Returns the index of the highest trigger level that is at most @bytes, or else 0. */
unsigned int ace_trigger_index(const struct ace_fifo *fifo, unsigned int bytes)
{
	unsigned int index = ACE_NR_TRIGGERS - 1;

	while (index && fifo->triggers[index] > bytes)
		index--;
	return index;
}

/* At low rates, the wait for a trigger level or its timeout is a delay that people notice. */
unsigned int ace_default_trigger(const struct ace_fifo *fifo, unsigned int bit_ns)
{
	return bit_ns > ACE_SLOW_BIT_NS ? 1 : fifo->default_trigger;
}
