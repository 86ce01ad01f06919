/* SPDX-License-Identifier: GPL-2.0 */
/* An ISA Plug and Play card. */
#ifndef RIG_PNP_H
#define RIG_PNP_H

#include "bus.h"
#include "channel.h"

#define PNP_IRQ_PINS		0x9ef8	/* of the TL16PNP550A: 3 to 7, 9 to 12, and 15 */
#define PNP_EEPROM_BYTES	512
#define PNP_WORD_BYTES		2	/* word 0, which comes before the identifier */
#define PNP_ID_BYTES		9
#define PNP_DEVICES		8
#define PNP_RANGES		8

enum {
	PNP_READ_PORT, PNP_ISOLATE, PNP_CONTROL, PNP_WAKE, PNP_DATA, PNP_STATUS, PNP_CSN,
	PNP_DEVICE,
	PNP_ACTIVE = 0x30, PNP_RANGE_CHECK, PNP_IO = 0x60, PNP_IRQ = 0x70, PNP_IRQ_TYPE,
	PNP_DMA = 0x74, PNP_REGISTERS = 0x100,
};

enum pnp_kind { PNP_UART, PNP_CONTROLLER, PNP_OTHER };
enum pnp_fault { PNP_SOUND, PNP_STATUS_STUCK, PNP_NO_REWIND, PNP_ENDLESS };
enum pnp_state { PNP_WAIT_FOR_KEY, PNP_SLEEP, PNP_ISOLATION, PNP_CONFIG };

struct pnp_config {
	unsigned int name;
	enum pnp_kind kind;
	enum pnp_fault fault;
	struct vec image;
	double crystal_hz;
	struct uart_config uart;
	uint16_t io;		/* 0 unless firmware has set the card up */
	uint8_t irq;
};

struct pnp_device {
	uint8_t reg[PNP_REGISTERS];
	uint8_t length[PNP_RANGES];
};

struct pnp_card {
	struct pnp_card *next;
	struct pnp_config config;
	struct bus *bus;

	enum pnp_state state;
	uint8_t key_next;
	unsigned int key_matched;
	uint8_t index;		/* the last write to ADDRESS */
	uint8_t csn;
	uint16_t read_port;	/* 0 until set */

	unsigned int isolation_reads;
	bool comparing;		/* the read under way is one of those */
	bool rival;		/* the first read of the pair showed another card's 1 */

	size_t pointer;		/* counted from the identifier */
	int64_t fetched;	/* when the EEPROM has delivered that byte */
	uint8_t last_data;

	bool configuring;	/* activated, and not yet back in wait-for-key */
	uint8_t selected;
	unsigned int device_count;
	struct pnp_device devices[PNP_DEVICES];
	struct channel channel;	/* unused on PNP_OTHER */

	uint64_t resets, config_writes;
};

static inline bool pnp_has_uart(const struct pnp_card *card)
{
	return card->config.kind != PNP_OTHER;
}

/* pnp-card.c. A new card joins the bus, and takes over the image. */
void pnp_card_add(struct bus *bus, const struct pnp_config *config);
void pnp_card_free(struct pnp_card *card);
void pnp_card_power_on(struct pnp_card *card);
struct pnp_card *pnp_card_find(const struct bus *bus, uint64_t name);

/* pnp-protocol.c: the three ports that all cards share. */
void pnp_protocol_power_on(struct pnp_card *card);
bool pnp_protocol_decodes(const struct pnp_card *card, uint32_t address);
void pnp_protocol_read(struct pnp_card *card, struct bus_cycle *cycle);
void pnp_protocol_watch(struct pnp_card *card, uint8_t data);
void pnp_protocol_write(struct pnp_card *card, uint32_t address, uint8_t value);

/* pnp-device.c: the logical devices, by their registers and at their own addresses. */
void pnp_devices_reset(struct pnp_card *card);
uint8_t pnp_register_read(const struct pnp_card *card, uint8_t index);
void pnp_register_write(struct pnp_card *card, uint8_t index, uint8_t value);
uint16_t pnp_device_base(const struct pnp_device *device, unsigned int range);
bool pnp_devices_decode(const struct pnp_card *card, uint32_t address);
void pnp_devices_read(struct pnp_card *card, struct bus_cycle *cycle);
void pnp_devices_write(struct pnp_card *card, struct bus_cycle *cycle, uint8_t value, bool counted);

#endif
