// SPDX-License-Identifier: GPL-2.0
/* Selftests for 16450- and 16550-class serial ports: the command line and the KTAP report. */
#include <getopt.h>
#include <signal.h>
#include <sys/wait.h>

#include "bench.h"
#include "peer.h"

#define MAX_TESTS	128
#define NAMES_SIZE	64	/* holds all of wiring_names or feature_names */
#define TEST_TIMEOUT_S	60

static const char usage[] =
	"usage: ace_uart_test DEVICE [--plug | --cable DEVICE2 | --rig ADDRESS] [TEST...]\n"
	"       ace_uart_test --list [TEST...]\n"
	"  (no option)      use the UART's internal loopback\n"
	"  --plug           DEVICE has a loopback plug\n"
	"  --cable DEVICE2  a null modem joins DEVICE to DEVICE2\n"
	"  --rig ADDRESS    DEVICE is the emulated port at ADDRESS, wired to the rig's peer\n"
	"  --list           print each test with the wirings and features it needs\n";

static const struct test *const suites[] = {
	data_tests, termios_tests, flow_tests, break_tests, modem_tests, trigger_tests,
	peer_line_tests, peer_error_tests, peer_modem_tests,
};

/* Names for the bits, lowest first, of enum wiring and enum feature. */
static const char *const wiring_names[] = { "loop", "plug", "cable", "peer", NULL };
static const char *const feature_names[] = { "fifo", "no-fifo", "ace_uart", "flag-ldisc", NULL };

static struct bench bench = { .wiring = LOOP, .nr_ports = 1 };
static const struct test *chosen[MAX_TESTS];
static unsigned int nr_chosen;
static bool listing;
static sig_atomic_t interrupted;

static __noreturn void bad_usage(const char *problem, const char *word)
{
	fprintf(stderr, "ace_uart_test: %s%s\n%s", problem, word, usage);
	exit(KSFT_FAIL);
}

/* Add the test called @name to the run, or every test if @name is NULL. */
static void choose(const char *name)
{
	const unsigned int before = nr_chosen;

	for (size_t i = 0; i < ARRAY_SIZE(suites); i++) {
		for (const struct test *test = suites[i]; test->name; test++) {
			if (name && strcmp(name, test->name))
				continue;
			if (nr_chosen == MAX_TESTS)
				bad_usage("too many tests, at ", test->name);
			chosen[nr_chosen++] = test;
		}
	}
	if (nr_chosen == before)
		bad_usage("--list shows no test called ", name);
}

static void set_wiring(enum wiring wiring)
{
	if (bench.wiring != LOOP)
		bad_usage("give only one of --plug, --cable and --rig", "");
	bench.wiring = wiring;
}

static void set_rig_address(const char *text)
{
	char *end;
	unsigned long address = strtoul(text, &end, 0);

	if (*end || !address || address > 0xffff)
		bad_usage("--rig takes an I/O address such as 0x100, not ", text);
	bench.rig_address = text;
}

static void parse_option(int option)
{
	switch (option) {
	case 'p':
		set_wiring(PLUG);
		break;
	case 'c':
		set_wiring(CABLE);
		bench.ports[bench.nr_ports++].path = optarg;
		break;
	case 'r':
		set_wiring(PEER);
		set_rig_address(optarg);
		break;
	case 'l':
		listing = true;
		break;
	case 'h':
		fputs(usage, stdout);
		exit(KSFT_PASS);
	default:	/* getopt_long() has said what is wrong */
		fputs(usage, stderr);
		exit(KSFT_FAIL);
	}
}

static void parse_arguments(int argc, char **argv)
{
	static const struct option options[] = {
		{ "plug", no_argument, NULL, 'p' },
		{ "cable", required_argument, NULL, 'c' },
		{ "rig", required_argument, NULL, 'r' },
		{ "list", no_argument, NULL, 'l' },
		{ "help", no_argument, NULL, 'h' },
		{ }
	};
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1)
		parse_option(option);
	if (optind < argc && (!listing || strchr(argv[optind], '/')))
		bench.ports[0].path = argv[optind++];
	if (!bench.ports[0].path && !listing && bench.wiring != LOOP)
		bad_usage("DEVICE is missing", "");
	if (optind == argc)
		choose(NULL);
	while (optind < argc)
		choose(argv[optind++]);
}

/* Fill @text with a comma-separated list of the @names that @bits selects. */
static char *join(char text[NAMES_SIZE], const char *const *names, unsigned int bits)
{
	text[0] = '\0';
	for (; *names; names++, bits >>= 1)
		if (bits & 1)
			sprintf(text + strlen(text), "%s%s", text[0] ? "," : "", *names);
	return text;
}

static void list_tests(void)
{
	char wirings[NAMES_SIZE], needs[NAMES_SIZE];

	for (unsigned int i = 0; i < nr_chosen; i++)
		printf("%-24s wirings=%s needs=%s\n", chosen[i]->name,
		       join(wirings, wiring_names, chosen[i]->wirings),
		       join(needs, feature_names, chosen[i]->needs));
}

static void abandon_bench(void)
{
	bench_abandon(&bench);
}

static __noreturn void run_in_child(const struct test *test)
{
	signal(SIGINT, SIG_DFL);
	signal(SIGTERM, SIG_DFL);
	alarm(TEST_TIMEOUT_S);
	on_failure(abandon_bench);
	if (bench.wiring == PEER)
		peer_attach(bench.rig_address, bench.rate);
	bench_open(&bench);
	test->run(&bench);
	exit(KSFT_PASS);
}

static bool passes(const struct test *test)
{
	pid_t pid = must(fork(), "fork");
	int status;

	if (!pid)
		run_in_child(test);
	while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
		kill(pid, SIGKILL);
	if (WIFSIGNALED(status))
		ksft_print_msg("%s\n", WTERMSIG(status) == SIGALRM ? "timed out" :
			       strsignal(WTERMSIG(status)));
	bench_restore(&bench);
	return !status;
}

static void run_test(const struct test *test)
{
	const unsigned int missing = test->needs & ~bench.features;
	char names[NAMES_SIZE];

	if (!(test->wirings & bench.wiring))
		ksft_test_result_code(KSFT_SKIP, test->name, "needs one of the wirings %s",
				      join(names, wiring_names, test->wirings));
	else if (missing)
		ksft_test_result_code(KSFT_SKIP, test->name, "needs %s",
				      join(names, feature_names, missing));
	else
		ksft_test_result_code(passes(test) ? KSFT_PASS : KSFT_FAIL, test->name, NULL);
}

static void note_interrupt(int signal_number)
{
	interrupted = signal_number;
}

static int run_tests(void)
{
	const struct sigaction action = { .sa_handler = note_interrupt };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	ksft_set_plan(nr_chosen);
	for (unsigned int i = 0; i < nr_chosen && !interrupted; i++)
		run_test(chosen[i]);
	if (interrupted)
		fail("interrupted; the ports' settings are restored");
	/* ksft_finished() has other fields in this line, and exits with 0 if every test skips. */
	ksft_print_msg("Totals: pass:%d fail:%d skip:%d\n",
		       ksft_get_pass_cnt(), ksft_get_fail_cnt(), ksft_get_xskip_cnt());
	if (ksft_get_fail_cnt())
		return KSFT_FAIL;
	return ksft_get_pass_cnt() ? KSFT_PASS : KSFT_SKIP;
}

static void describe_port(const struct port *port)
{
	char features[NAMES_SIZE], wiring[NAMES_SIZE];

	ksft_print_msg("%s: baud_base=%u features=%s wiring=%s rate=%u\n", port->path,
		       port->baud_base, join(features, feature_names, port->features),
		       join(wiring, wiring_names, bench.wiring), bench.rate);
}

int main(int argc, char **argv)
{
	setvbuf(stdout, NULL, _IOLBF, 0);
	parse_arguments(argc, argv);
	if (listing) {
		list_tests();
		return KSFT_PASS;
	}
	puts("KTAP version 1");		/* ksft_print_header() would say "TAP version 13" */
	if (!bench.ports[0].path)
		ksft_exit_skip("name a port, or set KSELFTEST_ACE_UART_TEST_ARGS=/dev/ttyS32\n");
	bench_survey(&bench);
	for (unsigned int i = 0; i < bench.nr_ports; i++)
		describe_port(&bench.ports[i]);
	return run_tests();
}
