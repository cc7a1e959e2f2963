# SPDX-License-Identifier: GPL-2.0-or-later
"""Print a source file of FRR's vtysh, changed to suit our daemons.

Usage: adapt.py FILE

vtysh has its daemons and their commands compiled in.  The changes are few:
msdpd becomes a client, libfrr's shared commands go to whichever of our
daemons has them, the commands of FRR's pimd and pim6d are dropped, and files
are read as our daemons read them.  Each change fails the build if FRR's source
no longer fits it.
"""

import re
import sys
from pathlib import Path

# For vtysh/clients.h.
CLIENTS = """
const int clients_pimd = VTYSH_PIMD, clients_msdpd = VTYSH_MSDPD;
const int clients_all = VTYSH_ALL;
bool one_client_chosen;

bool client_describe(struct client *client)
{
\tif (client->index >= array_size(vtysh_client))
\t\treturn false;
\tclient->name = vtysh_client[client->index].name;
\tclient->bit = vtysh_client[client->index].flag;
\tclient->connected = vtysh_client[client->index].fd >= 0;
\treturn true;
}

int client_run(const struct client *client, const char *command,
\t       void (*hear)(void *, const char *))
{
\tFILE *output = vty->of;
\tint status;

\tif (hear)
\t\tvty->of = NULL;
\tstatus = vtysh_client_run_all(&vtysh_client[client->index], command, 0,
\t\t\t\t      hear, NULL);
\tvty->of = output;
\treturn status;
}

int client_type(const char *line)
{
\treturn vtysh_execute_no_pager(line);
}
"""

# FRR's vtysh empties frr.conf first, and tells only of the last daemon's file.
SAVING = r"""
int vtysh_write_config_integrated(void)
{
\tstruct save_sources sources = {};
\tchar line[] = "do write terminal";

\tvty_out(vty, "Building Configuration...\\n");
\tshared_lists_begin();
\tfor (size_t i = 0; i < array_size(vtysh_client); i++) {
\t\tstruct vtysh_client *each = &vtysh_client[i];

\t\tvtysh_client_config(each, line);
\t\tsources.has_pimd |= each->flag == VTYSH_PIMD && each->fd >= 0;
\t\tsources.has_msdpd |= each->flag == VTYSH_MSDPD && each->fd >= 0;
\t\tfor (; each && each->flag != VTYSH_WATCHFRR; each = each->next)
\t\t\tif (each->fd == VTYSH_WAS_ACTIVE)
\t\t\t\tsources.lost = each->name;
\t}
\tshared_lists_end();
\tvtysh_config_write();
\treturn save_integrated(vty, frr_config, vtysh_config_dump, &sources);
}

static bool write_own_file(struct vtysh_client *client, const char *command)
{
\tFILE *output = vty->of;
\tsize_t size = 0;

\tif (!(client->flag & (VTYSH_PIMD | VTYSH_MSDPD | VTYSH_WATCHFRR))) {
\t\tvty->of = NULL;
\t\tvtysh_client_run(client, "do write terminal", save_measure,
\t\t\t\t &size, NULL);
\t\tvty->of = output;
\t}
\treturn save_has_room(vty, frr_config, client->name, size) &&
\t       !vtysh_client_run(client, command, NULL, NULL, NULL) &&
\t       client->fd != VTYSH_WAS_ACTIVE;
}

static int write_each_file(const char *command)
{
\tint result = CMD_SUCCESS;

\tfor (size_t i = 0; i < array_size(vtysh_client); i++)
\t\tfor (struct vtysh_client *each = &vtysh_client[i]; each;
\t\t     each = each->next)
\t\t\tif (!write_own_file(each, command))
\t\t\t\tresult = CMD_WARNING_CONFIG_FAILED;
\treturn result;
}
"""


def change(text: str, pattern: str, replacement: str) -> str:
    text, count = re.subn(pattern, replacement, text, flags=re.MULTILINE)
    if not count:
        raise LookupError(pattern)
    return text


def daemon_sets(text: str) -> str:
    """vtysh.h: a bit for each daemon, and sets of them for shared commands."""
    bits = re.findall(r"^#define VTYSH_\w+\s+(0x\w+)$", text, re.MULTILINE)
    msdpd = max(int(bit, 16) for bit in bits) << 1
    text = change(text, r"^#define VTYSH_H$",
                  rf"\g<0>\n#define VTYSH_MSDPD {msdpd:#x}")
    for name in "ALL", "ACL", "INTERFACE_SUBSET", "KEYS":
        text = change(text, rf"^#define VTYSH_{name}\b",
                      r"\g<0> VTYSH_MSDPD |")
    # Our pimd has no route maps, and refusing one would fail it for bgpd too.
    return change(text, r"^(#define VTYSH_RMAP\b.*)\|VTYSH_PIMD\b", r"\1")


def daemon_names(text: str) -> str:
    """vtysh_daemons.h: the names that commands take, with their help."""
    text = change(text, r"\|pimd\b", r"\g<0>|msdpd")
    return change(text, r"For the pimd daemon\\n",
                  r"\g<0>For the msdpd daemon\\n")


def including(text: str, *headers: str) -> str:
    return change(text, r"^#include <zebra.h>$", r"\g<0>" + "".join(
        rf'\n#include "{header}.h"' for header in headers))


def reloading(text: str) -> str:
    """vtysh.c: our daemons learn which sessions are frr-reload.py's."""
    text = change(text, r"^DEFUNSH\(\w+, vtysh_config_terminal,[^{]*\{",
                  r"\g<0> reload_join();")
    return change(
        text, r"^DEFUN \(vtysh_write_terminal,[^{]*\{",
        r"\g<0> if (!reload_commit()) return CMD_WARNING_CONFIG_FAILED;")


def saving(text: str) -> str:
    """vtysh.c: a save is whole, or it fails and says why."""
    text = change(text, r"vtysh_config_parse_line,\s+NULL\)",
                  "shared_lists_note, (void *)head_client->name)")
    text = change(text, r"^static void backup_config_file\((?s:.*?)"
                  r"^int vtysh_write_config_integrated\((?s:.*?)^\}\n", SAVING)
    return change(
        text, r"(^DEFUN \(vtysh_write_memory,(?s:.*?))\tfor .*\n"
        r"\t\tret = vtysh_client_execute\(&vtysh_client\[i\], line\);",
        r"\1\tret = write_each_file(line);")


def complaining(text: str) -> str:
    """vtysh.c: a complaint names its cause, and repeats no password."""
    text = change(text, r'("%%[^;]*,\s+)line\);',
                  r"\1line_without_secret(line));")
    return change(
        text, r'vty_out\(vty, "%% Unknown command: .*',
        r"\g<0> if (grammar_hint(vty->node, line))"
        r' vty_out(vty, "%% %s\\n", grammar_hint(vty->node, line));')


def clients(text: str) -> str:
    """vtysh.c: the daemons that vtysh connects to, and what it tells them."""
    text = change(text, r'^\t\{\.name = "pimd",.*$',
                  r'\g<0>\n\t{.name = "msdpd", .flag = VTYSH_MSDPD},')
    text = including(text, "lib/mgmt/grammar", "lib/mgmt/lines",
                     "vtysh/clients", "vtysh/piped", "vtysh/reload",
                     "vtysh/save", "vtysh/shared_lists")
    text = change(text, r"^int vtysh_connect_all\(.*\n\{",
                  r"\g<0> one_client_chosen = daemon_name;")
    text = change(text, r"(^static int vtysh_exit\((?s:.*?))exit\(0\)",
                  r"\1exit(piped_status())")
    return complaining(saving(reloading(text))) + CLIENTS


def program(text: str) -> str:
    """vtysh_main.c: marking a file, and reading standard input."""
    text = including(text, "vtysh/file", "vtysh/piped")
    text = change(text, r"vtysh_mark_file\(inputfile\)",
                  "file_mark(inputfile, vtydir)")
    text = change(text, r"vtysh_execute\(line_read\)",
                  r"if (!piped_take(vty, line_read)) \g<0>")
    text = change(text, r"vtysh_readline_init\(\);", r"\g<0> piped_init();")
    return change(text, r"exit\(0\);\n\}\n\Z", r"exit(piped_status());\n}\n")


def configuration(text: str) -> str:
    """vtysh_config.c: merging the daemons' lines, and sending a file."""
    # Both daemons print these, and the branches chosen drop repeated lines.
    text = change(text, r'strncmp\(line, "agentx", strlen\("agentx"\)\) == 0',
                  r'\g<0> || !strncmp(line, "ip pim ssm ", 11)'
                  r' || !strncmp(line, "ip mroute ", 10)'
                  r' || !strncmp(line, "ipv6 mroute ", 12)'
                  r' || !strncmp(line, "ip multicast rpf-", 17)')
    text = change(text, r'!strncmp\(line, " ip mroute",',
                  r"config->index == VRF_NODE || \g<0>")
    text = change(text, r'\(strncmp\(line, "access-list",',
                  r'(strncmp(line, "acl ", 4) == 0 || strncmp(line, '
                  r'"access-list",')
    text = change(text, r'if \(!dry_run\)\s+\w+\("XFRR_end_configuration"\);',
                  "")
    return change(including(text, "vtysh/file"), r"vtysh_config_from_file\b",
                  "(dry_run ? file_check : file_load)")


def commands(text: str) -> str:
    """vtysh_cmd.c: every command of FRR's daemons, and where each goes."""
    of_pimd = r"^DEFSH\w* \(VTYSH_PIM6?D, (\w+),(?s:.*?)\)\n\n"
    dropped = set(re.findall(of_pimd, text, re.MULTILINE))
    text = change(text, of_pimd, "")
    text = re.sub(r" *install_element \(\w+, &(\w+)\);\n",
                  lambda call: "" if call[1] in dropped else call[0], text)

    # Prefix lists and key chains name their daemons instead of using a set.
    text = change(text, r"\|VTYSH_PIM6?D\|", r"\g<0>VTYSH_PIMD|VTYSH_MSDPD|")
    text = change(text, r"\(VTYSH_RIPD\|VTYSH_EIGRPD\|VTYSH_OSPF6D,",
                  "(VTYSH_KEYS,")

    # Our daemons keep the multicast RIB themselves.
    text = change(text,
                  r"^(DEFSH \()(\w+, (?:no_)?ip_m(?:route_dist|ulticast)_)",
                  r"\1VTYSH_PIMD|VTYSH_MSDPD|\2")

    # Our own table takes this name, and calls FRR's.
    return change(text, r"\bvtysh_init_cmd\b", "vtysh_init_frr_cmd")


CHANGES = {
    "vtysh.h": daemon_sets,
    "vtysh_daemons.h": daemon_names,
    "vtysh.c": clients,
    "vtysh_main.c": program,
    "vtysh_config.c": configuration,
    "vtysh_cmd.c": commands,
}


def main(path: Path) -> None:
    text = path.read_text(encoding="utf-8")
    try:
        if path.name in CHANGES:
            text = CHANGES[path.name](text)
    except LookupError as error:
        sys.exit(f"{path}: nothing matches {error}; "
                 "vtysh/adapt.py does not know this version of FRR")
    sys.stdout.buffer.write(text.encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
