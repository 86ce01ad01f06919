// SPDX-License-Identifier: GPL-2.0
/*
 * Writes a port's events as a pcapng file, with the link type of RTAC serial captures. That has
 * direction, pins and errors, and Wireshark can decode its payload as Modbus RTU and the like.
 *
 * A decoder needs a whole message in each packet, but events come a FIFO at a time. So the bytes
 * of each direction are joined until the wire is known to have been idle.
 */
#include <arpa/inet.h>
#include <fcntl.h>

#include "inspect.h"

#define SECTION_BLOCK		0x0a0d0d0a
#define INTERFACE_BLOCK		1
#define PACKET_BLOCK		6
#define BYTE_ORDER_MAGIC	0x1a2b3c4d
#define OPTION_NAME		2	/* of an interface */
#define OPTION_FLAGS		2	/* of a packet */
#define LINKTYPE_RTAC_SERIAL	250

#define CLOCKSOURCE_DIR		"/sys/devices/system/clocksource/clocksource0"
#define MAX_PACKET		4096
/* Modbus RTU allows 1.5 characters or 750 us within a message, and has 3.5 between two. */
#define GAP_FRAMES		2
#define MIN_GAP_US		750
/* The longest that the last byte of a batch has waited: for the chip's timeout, or for a poll. */
#define TIMEOUT_FRAMES		4
#define FIFO_FRAMES		16

enum direction { NO_DIRECTION, INBOUND, OUTBOUND };

enum rtac_type {
	RTAC_STATUS_CHANGE	= 0,
	RTAC_TX			= 1,
	RTAC_RX			= 2,
	RTAC_DATA_LOST		= 5,
	RTAC_FRAMING_ERROR	= 7,
	RTAC_PARITY_ERROR	= 8,
	RTAC_BREAK		= 9,
	RTAC_OVERFLOW		= 10,
};

/* By their bits in a packet's header. */
static const char *const pin_names[] = { "CTS", "DCD", "DSR", "RTS", "DTR", "RI" };
#define RTS_BIT	0x08

struct packet {
	enum direction direction;
	enum rtac_type type;
	u8 pins;
	long long start_us, end_us;	/* on the wire, as well as the events tell */
	long long over_us;		/* no event after this can add to it */
	size_t count;
	u8 data[MAX_PACKET];
};

static struct packet received = { .direction = INBOUND, .type = RTAC_RX };
static struct packet sent = { .direction = OUTBOUND, .type = RTAC_TX };
static const char *file_name;
static FILE *file;
static u8 pins;
static long long clock_step_us;

struct word event_field(const struct event *event, const char *key)
{
	struct word value = { "" };
	size_t length = strlen(key);

	for (const char *word = event->fields; word; word = strchr(word, ' ')) {
		word += *word == ' ';
		if (!strncmp(word, key, length) && word[length] == '=')
			snprintf(value.text, sizeof(value.text), "%.*s",
				 (int)strcspn(word + length + 1, " "), word + length + 1);
	}
	return value;
}

/* By how much an event's time can be early. */
static long long trace_clock_step_us(void)
{
	struct timespec tick;

	clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
	return strstr(read_word(CLOCKSOURCE_DIR, "current_clocksource").text, "jiffies") ?
	       tick.tv_nsec / 1000 : 0;
}

static size_t padded(size_t size)
{
	return (size + 3) / 4 * 4;
}

static void put(const void *data, size_t size)
{
	fwrite(data, 1, size, file);
	fwrite("\0\0\0", 1, padded(size) - size, file);
}

/* Every block here has a fixed part, data, and one option, which may be empty. */
static void put_block(u32 type, const void *fixed, size_t fixed_size, const void *data, size_t size,
		      u16 option, const void *value, u16 value_size)
{
	u16 option_head[] = { option, value_size };
	u32 head[] = { type, 4 * sizeof(u32) + fixed_size + padded(size) + padded(value_size) };

	put(head, sizeof(head));
	put(fixed, fixed_size);
	put(data, size);
	put(option_head, sizeof(option_head));
	put(value, value_size);
	put(&head[1], sizeof(head[1]));
}

static void put_packet(const struct packet *packet)
{
	u64 time = packet->start_us;
	const struct {
		u32 seconds, microseconds;
		u8 type, pins, footer[2];
	} rtac = { htonl(time / US_PER_SECOND), htonl(time % US_PER_SECOND), packet->type,
		   packet->pins, { } };
	u32 size = sizeof(rtac) + packet->count, flags = packet->direction;
	const struct {
		u32 interface, time_high, time_low, captured, length;
		typeof(rtac) rtac;
	} fixed = { 0, time >> 32, time, size, size, rtac };

	put_block(PACKET_BLOCK, &fixed, sizeof(fixed), packet->data, packet->count, OPTION_FLAGS,
		  &flags, sizeof(flags));
}

static void end_packet(struct packet *packet)
{
	if (packet->count)
		put_packet(packet);
	packet->count = 0;
}

static void put_notice(const struct event *event, enum rtac_type type, enum direction direction)
{
	put_packet(&(struct packet){
		.direction = direction, .type = type, .pins = pins, .start_us = event->time_us,
	});
}

static void set_pins(const char *active)
{
	pins = 0;
	for (size_t i = 0; i < ARRAY_SIZE(pin_names); i++)
		pins |= strstr(active, pin_names[i]) ? 1 << i : 0;
}

static long long frames_us(const struct event *event, size_t frames)
{
	return atoll(event_field(event, "frame_ns").text) * frames / 1000;
}

static long long gap_us(const struct event *event)
{
	return max(frames_us(event, GAP_FRAMES), MIN_GAP_US) + clock_step_us;
}

/* The event's bytes ended at about @end_us. */
static void add_bytes(struct packet *packet, const struct event *event, long long end_us)
{
	if (packet->count + event->count > MAX_PACKET)
		end_packet(packet);
	if (!packet->count) {
		packet->start_us = end_us - frames_us(event, event->count);
		packet->pins = pins;
	}
	memcpy(packet->data + packet->count, event->data, event->count);
	packet->count += event->count;
	packet->end_us = end_us;
}

static void add_received(const struct event *event)
{
	struct word cause = event_field(event, "cause");
	size_t waited = strcmp(cause.text, "timeout") ? 0 : TIMEOUT_FRAMES;
	size_t at_most = strcmp(cause.text, "poll") ? waited : FIFO_FRAMES;

	if (event->time_us - frames_us(event, at_most + event->count) >
	    received.end_us + gap_us(event))
		end_packet(&received);
	add_bytes(&received, event, event->time_us - frames_us(event, waited));
	received.over_us = event->time_us + frames_us(event, 2 * FIFO_FRAMES) + gap_us(event);
}

/* The bytes were loaded at the event's time, and follow any that were still going out. */
static void add_sent(const struct event *event)
{
	long long start_us = max(event->time_us, sent.end_us);

	/* What we begin to send is likely an answer. */
	if (!sent.count)
		end_packet(&received);
	add_bytes(&sent, event, start_us + frames_us(event, event->count));
	sent.over_us = sent.end_us + gap_us(event);
}

static enum rtac_type error_type(const char *error)
{
	if (!strcmp(error, "frame"))
		return RTAC_FRAMING_ERROR;
	if (!strcmp(error, "parity"))
		return RTAC_PARITY_ERROR;
	return strcmp(error, "break") ? RTAC_OVERFLOW : RTAC_BREAK;
}

/* Writes the packets that were over by @now_us, the earlier first. */
static void end_packets_before(long long now_us)
{
	if (sent.over_us < now_us && sent.start_us < received.start_us)
		end_packet(&sent);
	if (received.over_us < now_us)
		end_packet(&received);
	if (sent.over_us < now_us)
		end_packet(&sent);
}

static void add_rs485_turn(const struct event *event)
{
	u8 rts = atoi(event_field(event, "rts").text) ? RTS_BIT : 0;

	if ((pins & RTS_BIT) == rts)
		return;
	end_packets_before(LLONG_MAX);
	pins ^= RTS_BIT;
	put_notice(event, RTAC_STATUS_CHANGE, NO_DIRECTION);
}

void capture_event(const struct event *event)
{
	const char *name = event->name.text;

	if (!file || atoi(event_field(event, "echo").text))
		return;
	end_packets_before(event->time_us);
	if (!strcmp(name, "rx")) {
		add_received(event);
	} else if (!strcmp(name, "tx")) {
		add_sent(event);
	} else if (!strcmp(name, "rx_message")) {
		end_packet(&received);
	} else if (!strcmp(name, "rx_error") || !strcmp(name, "rx_dropped")) {
		end_packet(&received);
		put_notice(event, error_type(event_field(event, "error").text), INBOUND);
	} else if (!strcmp(name, "break") && atoi(event_field(event, "on").text)) {
		end_packet(&sent);
		put_notice(event, RTAC_BREAK, OUTBOUND);
	} else if (!strcmp(name, "pins")) {
		set_pins(event_field(event, "active").text);
		put_notice(event, RTAC_STATUS_CHANGE, NO_DIRECTION);
	} else if (!strcmp(name, "rs485")) {
		add_rs485_turn(event);
	} else if (!strcmp(name, LOST_EVENTS)) {
		end_packets_before(LLONG_MAX);
		put_notice(event, RTAC_DATA_LOST, NO_DIRECTION);
	}
}

void capture_flush(long long now_us)
{
	if (!file)
		return;
	end_packets_before(now_us);
	if (fflush(file) || ferror(file))
		quit(STATUS_FAULT, "%s: %s; the capture is incomplete", file_name, strerror(errno));
}

/* A new file is for its owner alone, since it can hold passwords. */
void capture_open(const char *path, const char *port, const char *active_pins)
{
	const struct {
		u32 magic;
		u16 major, minor;
		u32 unknown_length[2];
	} section = { BYTE_ORDER_MAGIC, 1, 0, { ~0, ~0 } };
	const struct {
		u16 link_type, reserved;
		u32 snap_length;
	} interface = { LINKTYPE_RTAC_SERIAL, 0, 0 };
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOCTTY, 0600);

	file_name = path;
	file = fd < 0 ? NULL : fdopen(fd, "w");
	if (!file)
		quit(STATUS_FAULT, "%s: %s; give -w a file that can be written", path,
		     strerror(errno));
	set_pins(active_pins);
	clock_step_us = trace_clock_step_us();
	put_block(SECTION_BLOCK, &section, sizeof(section), "", 0, 0, "", 0);
	put_block(INTERFACE_BLOCK, &interface, sizeof(interface), "", 0, OPTION_NAME, port,
		  strlen(port));
	capture_flush(0);
}
