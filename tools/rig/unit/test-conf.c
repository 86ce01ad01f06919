// SPDX-License-Identifier: GPL-2.0
/* The configuration file, as far as it can be read without a machine. */
#include "conf/conf.h"
#include "unit.h"

#define BOARD		"board tl16c554a io=0x100 irq=5 clock=14.7456MHz\n"
#define DAMAGED_ROUNDS	3000

static const char clean[] = "# The gateway\n" BOARD
	"port 0x100-0 name=meters rs485=high baud=9600 frame=8E1 rx_idle_bits=27\n"
	"port 0x100-1 name=plc flow=rtscts raw mode=0640 open_pins=dtr # cabinet 2\n"
	"driver burst=0\n";

static char meaning[4 * SYSFS_SIZE];

/* Returns the first mistake, or else all that the file says. */
static const char *read_as(const char *text)
{
	char *data = strdup(text);
	struct conf *conf = parse_conf("f", data);

	snprintf(meaning, sizeof(meaning), "burst=%d", conf->driver[DRIVER_BURST]);
	for (size_t i = 0; i < conf->nr_boards; i++)
		for (enum ace_key_id id = 0; id < ACE_NR_KEYS; id++)
			append(meaning, sizeof(meaning), " %s",
			       key_text(&conf->boards[i].parsed, id).text);
	for (const struct conf_port *port = conf->ports; port < ports_end(conf); port++) {
		append(meaning, sizeof(meaning), "\n%llx-%u", port->address, port->index);
		for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
			append(meaning, sizeof(meaning), " %s", port->settings.value[key].text);
	}
	if (conf->mistakes.count)
		snprintf(meaning, sizeof(meaning), "%s", conf->mistakes.text[0]);
	while (conf->mistakes.count)
		free(conf->mistakes.text[--conf->mistakes.count]);
	free(conf);
	free(data);
	return meaning;
}

/* Returns @text with each @old replaced. */
static const char *with(const char *text, const char *old, const char *new)
{
	static char result[SYSFS_SIZE];

	result[0] = '\0';
	for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
		append(result, sizeof(result), "%.*s%s", (int)(found - text), text, new);
	append(result, sizeof(result), "%s", text);
	return result;
}

TEST(file_means_the_same_however_it_is_saved)
{
	static const char *const changes[][2] = {
		{ "\n", "\r\n" }, { "\n", "\r" }, { "\n", " \t\n\n  " }, { " ", "  " },
		{ "# The", "\xef\xbb\xbf#" }, { "# The gateway\n", "\xef\xbb\xbf" },
		{ " ", "\t" }, { " ", "\xc2\xa0" },
		{ "=", " = " }, { "=", "= " }, { " ", ", " }, { " ", "," }, { "=0\n", "=off" },
		{ "6MHz", "6 MHz" }, { "0x100", "100h" }, { "=plc", "=\"plc\"" }, { "0640", "640" },
		{ "8E1", "8-e-1" }, { "board ", "board=" }, { "cabinet", "Schaltschr\xe4nk rs485" },
		{ " #", "#" }, { "raw", "raw=yes" }, { "rs485=high", "rs485" },
	};
	char wanted[sizeof(meaning)], capitals[sizeof(clean)];

	snprintf(wanted, sizeof(wanted), "%s", read_as(clean));
	EXPECT_IN(wanted, "\n100-0 meters    9600 8E1     high");
	EXPECT_IN(wanted, "burst=0 tl16c554a");
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++)
		EXPECT_IN(read_as(with(clean, changes[i][0], changes[i][1])), wanted);
	for (size_t i = 0; i < sizeof(clean); i++)
		capitals[i] = toupper(clean[i]);
	EXPECT_IN(read_as(capitals), wanted);
}

TEST(mistakes_name_the_line_the_value_and_the_remedy)
{
	static const char *const cases[][2] = {
		{ "\r\n\r\nbord io=0x100", "f:3: 'bord' cannot start a line; start with board" },
		{ "board io=0x100 irg=5",
		  "f:1: 'irg' is not a setting of a board; the nearest is irq=" },
		{ "board io=0x100 status-type=low", "the nearest is status_type=" },
		{ "board io=0x100 baud_base=921600", "the nearest is clock=" },
		{ "board boca1008 io=0x100", "the nearest is boca-1008" },
		{ "board chip=tl61c554a io=0x100", "the nearest is tl16c554a" },
		{ "board io=0x100 baud=9600", "put it on a port line" },
		{ "board io=0x100 rs485 off", "'off' is not a setting" },
		{ "board io=0x100 irq=5,7", "'7' is not a setting; put ':'" },
		{ "board io=0x100 \\\n irq=5", "does not continue a line" },
		{ "board io=0x100 take_over=perhaps", "take_over=perhaps" },
		{ "board io=300", "write 0x300" },
		{ "board", "no description" },
		{ "board tl16c554a io=0x100 line=253", "too high" },
		{ BOARD "board io=0x118", "f:2: board 0x118 overlaps that of line 1" },
		{ "board io=0x100 ports=2 line=40\nboard spare=2 line=41", "ttyS41 belongs to" },
		{ BOARD "port 0x100-4", "channels 0 to 3" },
		{ BOARD "port 0x108-0", "write 0x100-1" },
		{ BOARD "port 0x200-0", "no board line has the address 0x200" },
		{ BOARD "port 0x100-0\nport 100h-0", "f:3: line 2 is for this port too" },
		{ "board io=0x100 line=4\nport ttyS4\nport 0x100-0", "line 2 is for this port" },
		{ BOARD "port 0x100-0 baud=1000000", "the nearest rate is 921600" },
		{ BOARD "port 0x100-0 rs485_delay_after=2", "needs rs485" },
		{ "board io=0x100 console=0:9600\nport 0x100-0 rs485", "a console and RS-485" },
		{ "board io=0x100 ports=auto\nport 0x100-3 rs485=low", "loopback" },
		{ "port", "names no port" },
		{ "port name=a", "'name' is not a port" },
		{ "port ttyS256", "ttyS255" },
		{ "port ttyS4 irq=5", "put it on the board's line" },
		{ "port ttyS4 speed=9600", "the nearest is baud=" },
		{ "port ttyS4 baud=9600 baud=300", "twice" },
		{ "port ttyS4 baud=0", "from 1" },
		{ "port ttyS4 baud", "write baud=VALUE" },
		{ "port ttyS4 name= baud=9600", "name= has no value" },
		{ "port ttyS4 frame=8N3", "as in 8N1" },
		{ "port ttyS4 frame=5N2", "1 or 1.5" },
		{ "port ttyS4 flow=hard", "rtscts" },
		{ "port ttyS4 mode=4755", "octal" },
		{ "port ttyS4 mode=rw", "octal" },
		{ "port ttyS4 rs485=high:low", "one value" },
		{ "port ttyS4 name=a\nport ttyS5 name=A", "name=a is that of line 1" },
		{ "port ttyS4 name=../../etc/x", "letters" },
		{ "port ttyS4 name=ttyS5", "a device's own" },
		{ "port ttyS4 name=..", "letters" },
		{ "port ttyS4 name=-rf", "letters" },
		{ "port ttyS4 name=$(reboot)", "letters" },
		{ "port ttyS4 name=a\033[2J", "byte 0x1b" },
		{ "driver bust=0", "the nearest is burst=" },
		{ "driver\ndriver", "join the two" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_IN(read_as(cases[i][0]), cases[i][1]);
}

TEST(damaged_file_is_read_or_refused_in_print)
{
	char text[sizeof(clean)];

	srand(1);
	for (int round = 0; round < DAMAGED_ROUNDS; round++) {
		memcpy(text, clean, sizeof(text));
		for (int left = rand() % 3; left >= 0; left--)
			text[rand() % (sizeof(text) - 1)] =
				rand() % 2 ? rand() : clean[rand() % (sizeof(clean) - 1)];
		for (const char *character = read_as(text); *character; character++)
			EXPECT(isprint((u8)*character) || *character == '\n', true);
	}
}
