// SPDX-License-Identifier: GPL-2.0
/*
 * A port's device node: the names that lead to it, its users, and its owner, group and mode.
 * acectl sets a name and the last three itself. It also keeps a record of them, which the udev rule
 * reads so that udev does not undo them.
 */
#include <dirent.h>
#include <glob.h>
#include <grp.h>
#include <pwd.h>
#include <sys/stat.h>

#include "ports.h"

#define PORT_PREFIX	"ttyS"

#define LINK_TARGET	"../../ttyS"
/* What devtmpfs gives a tty. */
#define INITIAL_MODE	0600
#define RECORD_SIZE	(4 * WORD_SIZE)

/* Reads a board's address and a channel, as in 0x100-0, from clean text. */
bool parse_channel(const char *text, unsigned long long *address, unsigned int *channel)
{
	const char *dash = strchr(text, '-');
	struct ace_errmsg unused;

	return dash &&
	       !ace_value_address("", word_of("%.*s", (int)(dash - text), text).text, address,
				  &unused) &&
	       !ace_value_number("", dash + 1, MAX_LINES, channel, &unused);
}

static bool resolve_channel(const char *text, char resolved[PATH_MAX])
{
	unsigned long long address;
	unsigned int channel;

	if (!parse_channel(text, &address, &channel))
		return false;
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		if (port_number(line, "board_address") == address &&
		    port_number(line, "channel") == channel) {
			snprintf(resolved, PATH_MAX, "%s", port_device(line).text);
			return true;
		}
	}
	return false;
}

/* A name with no directory is sought in /dev, then among the ports. Returns whether it exists. */
static bool resolve(const char *name, char resolved[PATH_MAX])
{
	char typed[PATH_MAX / 2], path[PATH_MAX];

	snprintf(typed, sizeof(typed), "%s", name);
	name = strim(typed);
	snprintf(path, sizeof(path), "%s%s", strchr(name, '/') ? "" : "/dev/", name);
	if (*name && (realpath(path, resolved) || realpath(name, resolved)))
		return true;
	if (*name && !strchr(name, '/') &&
	    (resolve_channel(lower_case(strim(typed)), resolved) ||
	     realpath(word_of(NAME_DIR "/%s", name).text, resolved)))
		return true;
	snprintf(resolved, PATH_MAX, "%s", path);
	return false;
}

static const char *after_prefix(const char *path)
{
	const char *base = strrchr(path, '/') + 1;

	return strncasecmp(base, PORT_PREFIX, strlen(PORT_PREFIX)) ? NULL :
								     base + strlen(PORT_PREFIX);
}

bool is_port_name(const char *text)
{
	char path[PATH_MAX];

	resolve(text, path);
	return strchr(text, '/') || after_prefix(path);
}

unsigned int parse_line(const char *name)
{
	char path[PATH_MAX], *end;
	bool exists = resolve(name, path);
	const char *digits = after_prefix(path);
	unsigned long line = digits && isdigit(*digits) ? strtoul(digits, &end, 10) : MAX_LINES;

	if (line >= MAX_LINES || *end)
		quit(STATUS_USAGE, "'%s' %s a port's name, such as ttyS32", name,
		     exists || !strchr(name, '/') ? "is not" : "does not exist, and is not");
	return line;
}

unsigned int parse_port(const char *name)
{
	unsigned int line = parse_line(name);

	require_driver();
	if (!port_is_ours(line))
		quit(STATUS_UNAVAILABLE, "ttyS%u is not one of ace_uart's; see acectl list", line);
	return line;
}

unsigned long long parse_address(const char *text)
{
	char clean[WORD_SIZE];

	return parse_hex("address", clean_text(clean, sizeof(clean), text), ULLONG_MAX);
}

/* A process chooses its own name, so only what is printable is kept. */
static struct user user_of(int pid)
{
	struct user user = { .pid = pid };

	read_text(word_of("/proc/%d/comm", pid).text, user.name, sizeof(user.name));
	make_printable(user.name);
	return user;
}

struct open_tty {
	dev_t device;
	int pid;
};

static struct open_tty *open_ttys;
static size_t nr_open_ttys;
static bool have_looked;

/* /proc is searched once for all ports. */
static void look_for_users(void)
{
	glob_t files = { };
	struct stat file;

	glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &files);
	open_ttys = allocated(realloc(open_ttys, (files.gl_pathc + 1) * sizeof(*open_ttys)));
	nr_open_ttys = 0;
	for (size_t i = 0; i < files.gl_pathc; i++)
		if (!stat(files.gl_pathv[i], &file) && S_ISCHR(file.st_mode))
			open_ttys[nr_open_ttys++] = (struct open_tty){
				file.st_rdev, atoi(files.gl_pathv[i] + strlen("/proc/"))
			};
	globfree(&files);
	have_looked = true;
}

void forget_users(void)
{
	have_looked = false;
}

size_t port_users(unsigned int line, struct user *users, size_t room)
{
	size_t count = 0;
	struct stat port;

	if (stat(port_device(line).text, &port))
		return 0;
	if (!have_looked)
		look_for_users();
	for (const struct open_tty *tty = open_ttys; tty < open_ttys + nr_open_ttys && count < room;
	     tty++)
		if (tty->device == port.st_rdev && (!count || users[count - 1].pid != tty->pid))
			users[count++] = user_of(tty->pid);
	return count;
}

/* Root's open would succeed regardless, and would itself disturb the user. */
int check_not_in_use(unsigned int line, struct ace_errmsg *msg)
{
	struct word path = port_device(line);
	struct user user;

	if (port_shows(line, "console", "Y"))
		return ace_refuse(msg, -EBUSY, "%s is the kernel's console", path.text);
	forget_users();
	if (port_users(line, &user, 1))
		return ace_refuse(msg, -EBUSY, "%s is in use by process %d; stop that first",
				  path.text, user.pid);
	if (port_is_open(line))
		return ace_refuse(msg, -EBUSY, "%s is in use; stop its user first", path.text);
	return 0;
}

void refuse_if_in_use(unsigned int line)
{
	struct ace_errmsg msg;

	if (check_not_in_use(line, &msg))
		quit(STATUS_UNAVAILABLE, "%s", msg.text);
}

static const char *const record_keys[] = { "ACE_NAME=", "ACE_OWNER=", "ACE_GROUP=", "ACE_MODE=" };

/* The links are read once, and then kept up to date here. */
static struct word names[MAX_LINES];
static bool have_names;

static struct word record_path(unsigned int line)
{
	return word_of(STATE_DIR "/ttyS%u-%s", line, port_word(line, "board_address").text);
}

static struct word link_path(const char *name)
{
	return word_of(NAME_DIR "/%s", name);
}

/* Returns the line that a link of ours leads to, or -1. */
static int line_of_link(const char *name)
{
	char target[WORD_SIZE] = "";
	unsigned int line;

	if (readlink(link_path(name).text, target, sizeof(target) - 1) < 0 ||
	    sscanf(target, LINK_TARGET "%u", &line) != 1 || line >= MAX_LINES)
		return -1;
	return line;
}

/* With @prune, the links to ports that have gone are removed. */
static void read_names(bool prune)
{
	DIR *directory = opendir(NAME_DIR);

	memset(names, 0, sizeof(names));
	have_names = true;
	for (struct dirent *entry; directory && (entry = readdir(directory));) {
		int line = line_of_link(entry->d_name);

		if (line >= 0 && port_is_ours(line))
			names[line] = word_of("%s", entry->d_name);
		else if (line >= 0 && prune && access(port_device(line).text, F_OK))
			unlink(link_path(entry->d_name).text);
	}
	if (directory)
		closedir(directory);
}

static struct word *name_of(unsigned int line)
{
	if (!have_names)
		read_names(false);
	return &names[line];
}

void forget_names(void)
{
	have_names = false;
}

/* A number stands for itself. Returns -1 if there is no such account. */
static long long id_of(enum port_key key, const char *name)
{
	const struct passwd *user = key == KEY_OWNER ? getpwnam(name) : NULL;
	const struct group *group = key == KEY_GROUP ? getgrnam(name) : NULL;
	unsigned int id;

	if (user || group)
		return user ? user->pw_uid : group->gr_gid;
	return kstrtouint(name, 10, &id) || id == UINT_MAX ? -1 : (long long)id;
}

static struct word name_for(enum port_key key, unsigned int id)
{
	const struct passwd *user = key == KEY_OWNER ? getpwuid(id) : NULL;
	const struct group *group = key == KEY_GROUP ? getgrgid(id) : NULL;

	if (user || group)
		return word_of("%s", user ? user->pw_name : group->gr_name);
	return word_of("%u", id);
}

int look_up_owners(struct settings *settings, struct ace_errmsg *msg)
{
	for (enum port_key key = KEY_OWNER; key <= KEY_GROUP; key++) {
		struct word *value = &settings->value[key];
		long long id;

		if (!has_setting(settings, key) || setting_is(settings, key, UNSET))
			continue;
		id = id_of(key, value->text);
		if (id < 0)
			id = id_of(key, lower_case(value->text));
		if (id < 0)
			return ace_refuse(msg, -ENOENT,
					  "%s=%s: this machine has no such %s; add it, or give a number",
					  key == KEY_OWNER ? "owner" : "group", value->text,
					  key == KEY_OWNER ? "user" : "group");
		*value = name_for(key, id);
	}
	return 0;
}

void complete_node_settings(struct settings *settings)
{
	for (enum port_key key = KEY_NAME; key <= KEY_MODE; key++)
		if (!has_setting(settings, key))
			settings->value[key] = word_of(UNSET);
	/* As under udev, a group is of use without a mode. */
	if (!setting_is(settings, KEY_GROUP, UNSET) && setting_is(settings, KEY_MODE, UNSET))
		settings->value[KEY_MODE] = word_of("0660");
}

void read_node(unsigned int line, struct settings *present)
{
	struct stat node;

	present->value[KEY_NAME] = name_of(line)->text[0] ? *name_of(line) : word_of(UNSET);
	if (stat(port_device(line).text, &node))
		return;
	present->value[KEY_OWNER] = name_for(KEY_OWNER, node.st_uid);
	present->value[KEY_GROUP] = name_for(KEY_GROUP, node.st_gid);
	present->value[KEY_MODE] = word_of("%04o", node.st_mode & 07777);
}

bool node_has(unsigned int line, enum port_key key)
{
	char record[RECORD_SIZE];

	read_text(record_path(line).text, record, sizeof(record));
	return strstr(record, record_keys[key]);
}

void remove_name(unsigned int line)
{
	if (name_of(line)->text[0])
		unlink(link_path(names[line].text).text);
	names[line].text[0] = '\0';
}

static bool give_name(unsigned int line, const char *name)
{
	remove_name(line);
	if (!strcmp(name, UNSET))
		return true;
	mkdir("/dev/serial", 0755);
	mkdir(NAME_DIR, 0755);
	/* udev may have been quicker. */
	if (symlink(word_of(LINK_TARGET "%u", line).text, link_path(name).text) &&
	    line_of_link(name) != line)
		return false;
	names[line] = word_of("%s", name);
	return true;
}

static unsigned int number_of(const struct settings *settings, enum port_key key)
{
	const char *text = settings->value[key].text;

	if (setting_is(settings, key, UNSET))
		return key == KEY_MODE ? INITIAL_MODE : 0;
	return key == KEY_MODE ? strtoul(text, NULL, 8) : id_of(key, text);
}

static bool change_access(unsigned int line, const struct settings *changes)
{
	uid_t owner = has_setting(changes, KEY_OWNER) ? number_of(changes, KEY_OWNER) : -1;
	gid_t group = has_setting(changes, KEY_GROUP) ? number_of(changes, KEY_GROUP) : -1;
	struct word path = port_device(line);

	return ((owner & group) == -1 || !chown(path.text, owner, group)) &&
	       (!has_setting(changes, KEY_MODE) || !chmod(path.text, number_of(changes, KEY_MODE)));
}

/* Returns whether it has changed. Where /run cannot be written, there is no udev to read it. */
static bool write_record(unsigned int line, const struct settings *wanted)
{
	char record[RECORD_SIZE] = "", old[RECORD_SIZE];
	struct word path = record_path(line);

	for (enum port_key key = KEY_NAME; key <= KEY_MODE; key++) {
		bool is_account = key == KEY_OWNER || key == KEY_GROUP;

		if (!setting_is(wanted, key, UNSET))
			append(record, sizeof(record), "%s%s\n", record_keys[key],
			       is_account ? word_of("%u", number_of(wanted, key)).text :
					    wanted->value[key].text);
	}
	if (read_text(path.text, old, sizeof(old)))
		append(old, sizeof(old), "\n");
	return strcmp(record, old) && (*record ? write_state(path.text, "w", record) :
						 !unlink(path.text));
}

int change_node(unsigned int line, const struct settings *wanted, const struct settings *changes,
		struct ace_errmsg *msg)
{
	const char *name = changes->value[KEY_NAME].text;
	bool recorded, reset = false;

	if (*name && !give_name(line, name))
		return ace_refuse(msg, -errno, "%s cannot be made: %s; choose another name=",
				  link_path(name).text, strerror(errno));
	recorded = write_record(line, wanted);
	if (!change_access(line, changes))
		return ace_refuse(msg, -errno, "%s: %s", port_device(line).text, strerror(errno));
	/* udev gives a node its usual group and mode only as it is added. */
	for (enum port_key key = KEY_OWNER; key <= KEY_MODE; key++)
		reset |= setting_is(changes, key, UNSET);
	if (recorded)
		port_write(line, "uevent", reset ? "add" : "change");
	return 0;
}

void forget_absent_nodes(void)
{
	glob_t records = { };

	read_names(true);
	glob(STATE_DIR "/ttyS*", 0, NULL, &records);
	for (size_t i = 0; i < records.gl_pathc; i++) {
		const char *path = records.gl_pathv[i];
		unsigned int line = atoi(path + strlen(STATE_DIR "/ttyS"));

		if (line >= MAX_LINES ||
		    (port_is_ours(line) && !strcmp(path, record_path(line).text)))
			continue;
		/* Another board may have the line now, with a record of its own. */
		if (!node_has(line, KEY_NAME))
			remove_name(line);
		unlink(path);
	}
	globfree(&records);
}
