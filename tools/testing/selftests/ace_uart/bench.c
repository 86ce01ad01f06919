// SPDX-License-Identifier: GPL-2.0
/* Setup of the ports under test, and the data and frame formats that tests send. */
#include "bench.h"

/* Rates that a slow ISA machine carries both ways on two ports, with no flow control. */
#define SAFE_RATE_FIFO		115200
#define SAFE_RATE_NO_FIFO	19200

const unsigned char frame_probe[PROBE_LEN] = { 0x00, 0x01, 0xff, 0x55, 0xaa, 0xe6 };

static bool flag_ldisc_loaded(void)
{
	FILE *ldiscs = fopen("/proc/tty/ldiscs", "r");
	bool found = false;
	char name[32];

	if (!ldiscs)
		return false;
	while (!found && fscanf(ldiscs, "%31s %*d", name) == 1)
		found = !strcmp(name, "ace_flag");
	fclose(ldiscs);
	return found;
}

void bench_survey(struct bench *bench)
{
	unsigned int limit;

	for (unsigned int i = 0; i < bench->nr_ports; i++)
		port_survey(&bench->ports[i]);
	bench->near = &bench->ports[0];
	bench->far = &bench->ports[bench->nr_ports - 1];
	if (bench->wiring == CABLE && bench->near->device == bench->far->device)
		fail("a cable needs two different ports; for one, use --plug");

	bench->features = bench->near->features | (flag_ldisc_loaded() ? FLAG_LDISC : 0);
	limit = bench->near->features & bench->far->features & FIFO ?
		SAFE_RATE_FIFO : SAFE_RATE_NO_FIFO;
	bench->rate = bench_rate_below(bench, limit);
}

void bench_open(struct bench *bench)
{
	for (unsigned int i = 0; i < bench->nr_ports; i++) {
		struct port *port = &bench->ports[i];

		port_open(port);
		port_set_raw(port, bench->rate);
		port_drive(port, TIOCM_DTR | TIOCM_RTS, true);
		port_drive(port, TIOCM_LOOP, bench->wiring == LOOP);
	}
}

/* End any break and discard unsent output, for which close() would wait 30 seconds. */
void bench_abandon(const struct bench *bench)
{
	for (unsigned int i = 0; i < bench->nr_ports; i++) {
		ioctl(bench->ports[i].fd, TIOCCBRK);
		ioctl(bench->ports[i].fd, TCFLSH, TCOFLUSH);
	}
}

void bench_restore(struct bench *bench)
{
	for (unsigned int i = 0; i < bench->nr_ports; i++)
		port_restore(&bench->ports[i]);
}

bool bench_can_make(const struct bench *bench, unsigned int rate)
{
	for (unsigned int i = 0; i < bench->nr_ports; i++)
		if (llabs((long long)port_real_rate(&bench->ports[i], rate) - rate) > rate / 100)
			return false;
	return true;
}

unsigned int bench_rate_below(const struct bench *bench, unsigned int limit)
{
	const unsigned int base = bench->near->baud_base;

	for (unsigned int divisor = (base + limit - 1) / limit; divisor <= base; divisor++)
		if (bench_can_make(bench, base / divisor))
			return base / divisor;
	fail("the ports have no rate in common up to %u baud", limit);
}

void bench_set_rate(const struct bench *bench, unsigned int rate)
{
	port_drain(bench->near);
	for (unsigned int i = 0; i < bench->nr_ports; i++)
		port_set_rate(&bench->ports[i], rate);
}

void bench_change_cflag(const struct bench *bench, tcflag_t clear, tcflag_t set)
{
	port_drain(bench->near);
	for (unsigned int i = 0; i < bench->nr_ports; i++)
		port_change_cflag(&bench->ports[i], clear, set);
}

void bench_transfer(const struct bench *bench, size_t len)
{
	const unsigned char *data = pattern(len);

	port_write(bench->near, data, len);
	port_expect(bench->far, data, len);
}

unsigned char *pattern(size_t len)
{
	static unsigned int seed = 1;
	unsigned char *data = malloc(len);

	expect(data, "memory for test data");
	for (size_t i = 0; i < len; i++)
		data[i] = rand_r(&seed);
	return data;
}

struct frame frame_number(unsigned int number)
{
	static const tcflag_t sizes[] = { CS5, CS6, CS7, CS8 };
	static const tcflag_t parities[] = {
		0, PARENB | PARODD, PARENB, PARENB | CMSPAR | PARODD, PARENB | CMSPAR
	};
	const unsigned int size = number % 4, long_stop = number / 4 % 2, parity = number / 8;
	const unsigned int bits = 5 + size;
	const unsigned int stop_halves = !long_stop ? 2 : bits == 5 ? 3 : 4;
	struct frame frame = {
		.cflag = sizes[size] | parities[parity] | (long_stop ? CSTOPB : 0),
		.data_mask = (1U << bits) - 1,
		.half_bits = 2 * (1 + bits + !!parity) + stop_halves,
	};

	snprintf(frame.name, sizeof(frame.name), "%u%c%u%s",
		 bits, "NOEMS"[parity], stop_halves / 2, stop_halves % 2 ? ".5" : "");
	return frame;
}

void frame_truncate_probe(const struct frame *frame, unsigned char *out)
{
	for (size_t i = 0; i < PROBE_LEN; i++)
		out[i] = frame_probe[i] & frame->data_mask;
}
