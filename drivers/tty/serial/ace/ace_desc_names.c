// SPDX-License-Identifier: GPL-2.0
/* Makes sense of names that are not spelt as in our tables. Touches no hardware. */
#include <linux/ctype.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_desc.h"

#define ACE_LETTERS		"abcdefghijklmnopqrstuvwxyz"
#define ACE_MAX_NAME_LENGTH	32

/* Part numbers, less the maker's prefix, the letter for the process, and any suffix. */
static const struct {
	const char *number;
	u8 channels;
} ace_chip_families[] = {
	{ "8250", 1 }, { "16450", 1 }, { "16550", 1 }, { "16650", 1 }, { "16750", 1 },
	{ "16850", 1 }, { "16950", 1 },
	{ "16452", 2 }, { "16552", 2 }, { "162450", 2 }, { "162550", 2 }, { "162552", 2 },
	{ "162850", 2 },
	{ "16454", 4 }, { "16554", 4 }, { "16654", 4 }, { "16854", 4 },
};

/* Returns the number of UARTs in any maker's chip, such as st16c554d, or 0 if it is unknown. */
unsigned int ace_chip_channels(const char *name)
{
	char number[8] = "";
	unsigned int i;

	name += strspn(name, ACE_LETTERS);
	for (i = 0; i < sizeof(number) - 1 && isdigit(*name); i++) {
		number[i] = *name++;
		if (i == 1)
			name += strspn(name, ACE_LETTERS);
	}
	if (name[strspn(name, ACE_LETTERS "0123456789")])
		return 0;
	for (i = 0; i < ARRAY_SIZE(ace_chip_families); i++)
		if (!strcmp(number, ace_chip_families[i].number))
			return ace_chip_families[i].channels;
	return 0;
}

/* The Levenshtein distance. @word has at most ACE_MAX_NAME_LENGTH characters. */
static unsigned int ace_edit_distance(const char *word, const char *name)
{
	unsigned int row[ACE_MAX_NAME_LENGTH + 1], length = strlen(word), i, diagonal, replaced;

	for (i = 0; i <= length; i++)
		row[i] = i;
	for (; *name; name++) {
		diagonal = row[0]++;
		for (i = 1; i <= length; i++) {
			replaced = diagonal + (word[i - 1] != *name);
			diagonal = row[i];
			row[i] = min(replaced, min(row[i], row[i - 1]) + 1);
		}
	}
	return row[length];
}

/* Returns the name that @word is most likely meant as, or NULL. @name_at gives NULL at the end. */
const char *ace_nearest_name(const char *word, const char *(*name_at)(unsigned int index))
{
	unsigned int length = strlen(word), least = length / 3 + 1, distance, i;
	const char *name, *nearest = NULL;

	for (i = 0; length <= ACE_MAX_NAME_LENGTH && (name = name_at(i)); i++) {
		distance = ace_edit_distance(word, name);
		if (distance < least) {
			least = distance;
			nearest = name;
		}
	}
	return nearest;
}
