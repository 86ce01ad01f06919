/* SPDX-License-Identifier: GPL-2.0 */
/* The words of a command. */
#ifndef RIG_ARGS_H
#define RIG_ARGS_H

#include <stdbool.h>
#include <stdint.h>

#include "vec.h"

#define ARGS_WORDS 64
/* About 11 days: sums of such times stay far from overflow. */
#define ARGS_MAX_NS 1000000000000000ULL

/*
 * The first error sticks, and the getters then return harmless values. So a command takes all
 * its arguments, asks args_finish() once, and only then acts.
 */
struct args {
	char *word[ARGS_WORDS];		/* NULL once taken */
	unsigned int count;
	struct vec text;
	struct vec error;
};

void args_split(struct args *args, const char *line);
void args_free(struct args *args);
[[gnu::format(printf, 2, 3)]] void args_fail(struct args *args, const char *format, ...);
bool args_finish(struct args *args);

static inline bool args_failed(const struct args *args)
{
	return args->error.size;
}

/* By position. */
bool args_left(const struct args *args);
const char *args_next(struct args *args, const char *what);
uint64_t args_next_number(struct args *args, const char *what, uint64_t min, uint64_t max);
void args_rest(struct args *args, struct vec *text);

/* By key. */
const char *args_value(struct args *args, const char *key);
uint64_t args_number(struct args *args, const char *key, uint64_t max, uint64_t absent);
unsigned int args_list(struct args *args, const char *key, uint64_t max, uint64_t *list,
		       unsigned int room);
int args_choice(struct args *args, const char *key, const char *choices, int absent);
bool args_hex(struct args *args, const char *key, struct vec *bytes);

uint64_t args_parse(struct args *args, const char *what, const char *text, uint64_t max);

#endif
