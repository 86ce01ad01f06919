/* SPDX-License-Identifier: GPL-2.0 */
/* The configuration file and modprobe.d, and how they compare with the machine. */
#ifndef ACECTL_CONF_H
#define ACECTL_CONF_H

#include "../ports/ports.h"

#define TAKE_OVER	"take_over"

/* The module's parameters that a driver line has. Each is 0, 1, or -1 if it is not given. */
enum driver_key { DRIVER_ISAPNP, DRIVER_BURST, DRIVER_RX_HOLD, NR_DRIVER_KEYS };

struct conf_board {
	unsigned int number;		/* of its line in the file, from 1 */
	struct text_line text;
	struct ace_description parsed;
	bool take_over;
	bool lacks_port;		/* ports=auto has not found a port that has a line */
	int line;			/* its first ttyS number; -1 until that is known */
	struct live_board *live;	/* the board that is meant, if it is present */
};

struct conf_port {
	unsigned int number;
	struct text_line text;
	unsigned long long address;	/* of its board; 0 if it is given by its ttyS name... */
	unsigned int index;		/* ...whose number this is, or else its channel */
	struct conf_board *board;	/* NULL if the file has no line for that... */
	unsigned int channel;		/* ...or else its place there */
	struct settings settings;
};

struct conf {
	const char *path;
	char *data;			/* NULL if there is no file */
	struct mistakes mistakes;
	struct conf_board boards[MAX_LINES];
	struct conf_port ports[MAX_LINES];
	size_t nr_boards, nr_ports;
	unsigned int driver_number;	/* 0 if there is no driver line */
	struct text_line driver_text;
	int driver[NR_DRIVER_KEYS];
};

static inline const struct conf_board *boards_end(const struct conf *conf)
{
	return conf->boards + conf->nr_boards;
}

static inline const struct conf_port *ports_end(const struct conf *conf)
{
	return conf->ports + conf->nr_ports;
}

/* parse.c. These note what is wrong in @conf->mistakes. */
extern const char *const driver_keys[];
extern const bool driver_defaults[];
struct conf *parse_conf(const char *path, char *data);
/* With no @path it reads CONF_FILE, which need not exist. */
struct conf *read_conf(const char *path);
int parse_board_words(const struct setting *word, size_t count, struct conf_board *board,
		      struct ace_errmsg *msg);
int split_line(struct words *words, const struct text_line *line, struct ace_errmsg *msg);
void quit_on_mistakes(const struct conf *conf, const char *outcome);
/* For a description with commas. It changes @msg only if it finds something. */
void check_description_spelling(const char *text, struct ace_errmsg *msg);

/* plan.c */
unsigned int lines_of(const struct conf_board *board);
/* Finds the board of each port line, as far as the boards' lines are known, and checks the two. */
void place_ports(struct conf *conf);
/* Reads the machine, pairs the file's boards with its boards, and gives each its lines. */
void match_boards(struct conf *conf, struct machine *machine);
/* Returns the line that the file has for a new board, or one that no absent board needs; or -1. */
int line_beside_file(const struct conf *conf, const struct machine *machine,
		     const struct ace_description *parsed);
/* Whether a description, with its first @line or -1, is one of the board @live. */
bool is_meant(const struct ace_description *parsed, int line, const struct live_board *live);
bool is_in_file(const struct conf *conf, const struct live_board *live);
void look_up_all_owners(struct conf *conf);
bool is_unnamed_card(const struct conf *conf, const struct live_board *live);
int line_of_channel(const struct conf_board *board, unsigned int channel,
		    const struct machine *machine);
/* Returns the line that a port line stands for now, or -1 if its port is absent. */
int line_of_port(const struct conf_port *port, const struct machine *machine);
bool port_is_missing(const struct conf_port *port, const struct machine *machine);
/* The options that a board line gives a port, with or without the defaults. */
void board_settings(const struct ace_description *parsed, unsigned int channel, bool defaults,
		    int rx_hold, struct settings *settings);
#define NEEDS_CLOCK \
	"rs485=low will keep the next load from measuring its clock, so it needs clock="
bool will_guess_clock(const struct conf *conf, const struct conf_board *board);
/* What the driver is given for a board. */
struct description text_for_driver(const struct conf *conf, const struct conf_board *board);

/* compare.c */
struct port_plan {
	unsigned int number;	/* the line of the file that has most to say of it, or 0 */
	struct settings wanted, present, changes;
};

/* @number is the line of the file, or 0. @mend is the command that ends the difference. */
typedef void report_t(const struct conf *conf, unsigned int number, const char *subject,
		      const char *difference, const char *mend);
bool board_differs(const struct conf_board *board);
int driver_setting(const struct conf *conf, enum driver_key key);
/* Returns a plan for each line. It lasts until the next call. */
struct port_plan *plan_ports(const struct conf *conf, const struct machine *machine);
/* Returns the number of differences. */
unsigned int compare(const struct conf *conf, const struct machine *machine, report_t *report);
struct description place_in(const struct conf *conf, unsigned int number);

/* modprobe.c */
struct modprobe {
	struct mistakes mistakes;
	bool unreadable;			/* the boards could not be worked out */
	struct ace_param_texts boards;
	int driver[NR_DRIVER_KEYS];
	unsigned int released[MAX_LINES];	/* addresses that are taken from 8250 */
	size_t nr_released;
};

const struct modprobe *read_modprobe(void);
/* Whether the module's parameters, in modprobe.d or on the kernel's command line, give ports. */
bool modprobe_gives_ports(const struct conf *conf);
/* Takes the driver's settings out of /etc/modprobe.d, and shows the change. */
void clear_modprobe(bool dry_run);

#endif
