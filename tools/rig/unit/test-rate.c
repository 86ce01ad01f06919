// SPDX-License-Identifier: GPL-2.0
#include "core/variant.h"
#include "unit.h"

TEST(divisor_is_nearest_and_in_range)
{
	EXPECT(ace_nearest_divisor(1843200, 115200), 1);
	EXPECT(ace_nearest_divisor(1843200, 134), 857);
	EXPECT(ace_nearest_divisor(16000000, 57600), 17);
	EXPECT(ace_nearest_divisor(16000000, 115200), 9);
	EXPECT(ace_nearest_divisor(1843200, ~0U), 1);
	EXPECT(ace_nearest_divisor(ACE_MAX_CLOCK, 1), 65535);
	EXPECT(ace_divisor_baud(4915200, 5), 61440);
	EXPECT(ace_divisor_baud(ACE_MIN_CLOCK, 65535), 1);
}

TEST(rates_differ_past_three_percent)
{
	EXPECT(ace_same_rate(10300, 10000), true);
	EXPECT(ace_same_rate(10301, 10000), false);
	EXPECT(ace_same_rate(9700, 10000), true);
	EXPECT(ace_same_rate(9699, 10000), false);
}

TEST(clock_snaps_within_two_permille)
{
	static const unsigned int prescalers[] = { 12, 6, 3, 1 };

	for (int i = 0; i < 8; i++) {
		unsigned int clock = (i < 4 ? 22000000 : 22118400) / prescalers[i % 4];

		EXPECT(ace_snap_clock(clock * 1.0019), clock);
		EXPECT(ace_snap_clock(clock * 0.9981), clock);
	}
	EXPECT(ace_snap_clock(16040000), 16040000);
	EXPECT(ace_snap_clock(5000000), 5000000);
}

TEST(trigger_choice)
{
	static const struct ace_fifo fifo = { 16, { 1, 4, 8, 14 }, 8 };

	for (unsigned int bytes = 1; bytes < 20; bytes++)
		EXPECT(ace_trigger_index(&fifo, bytes), "00001111222222333333"[bytes] - '0');
	EXPECT(ace_default_trigger(&fifo, 1000000000 / 1800), 1);
	EXPECT(ace_default_trigger(&fifo, 1000000000 / 2398), 8);
	EXPECT(ace_default_trigger(&fifo, 1000000000 / 1500000), 8);
}
