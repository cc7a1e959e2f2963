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

# Daemons validate a file at its end.  FRR's vtysh would ignore a refusal then,
# and would not tell the remaining daemons that the file had ended.
END_OF_FILE = """
bool vtysh_end_file(void)
{
\tFILE *output = vty->of;
\tbool accepted = true;

\tvty->of = NULL;
\tfor (size_t i = 0; i < array_size(vtysh_client); i++)
\t\tif ((vtysh_client[i].flag & (VTYSH_ALL)) &&
\t\t    vtysh_client_run_all(&vtysh_client[i], "XFRR_end_configuration",
\t\t\t\t\t 0, place_report, NULL))
\t\t\taccepted = false;
\tvty->of = output;
\tplaces_forget();
\treturn accepted;
}
"""

# FRR's vtysh passes over the lines of an absent daemon in silence.  Those of
# MSDP were pimd's, so nobody would think of starting another.
ABSENT_MSDPD = r"""
/* With -d, the other daemons are left out on purpose. */
static bool one_daemon_chosen;

static void warn_of_absent_msdpd(int daemons, int line)
{
\tstatic bool warned;
\tint connected = 0;

\tfor (size_t i = 0; i < array_size(vtysh_client); i++)
\t\tif (vtysh_client[i].fd >= 0)
\t\t\tconnected |= vtysh_client[i].flag;
\t/* A dry run connects to none. */
\tif (warned || one_daemon_chosen || daemons != VTYSH_MSDPD || !connected ||
\t    connected & daemons)
\t\treturn;
\twarned = true;
\tfprintf(stderr, "line %d: %% Not connected to msdpd, so no MSDP line "
\t\t"takes effect; start msdpd\\n", line);
}

"""

# A daemon of FRR's would not know these commands, and may say so unheard.
RELOAD = r"""
static void tell_of_reload(const char *command)
{
\tFILE *output = vty->of;

\tvty->of = NULL;
\tfor (size_t i = 0; i < array_size(vtysh_client); i++)
\t\tif (vtysh_client[i].flag & (VTYSH_PIMD | VTYSH_MSDPD))
\t\t\tvtysh_client_run_all(&vtysh_client[i], command, 0,
\t\t\t\t\t     reload_report, NULL);
\tvty->of = output;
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


def marking(text: str) -> str:
    """vtysh.c: `vtysh -m` has our daemons respell their lines of a file."""
    start = r"(^int vtysh_mark_file\((?s:.*?))"
    text = change(text, start + r"(?=\twhile \(config_line)",
                  r"\1\tif (confp != stdin)\n"
                  r"\t\trespell_begin(vtydir, VTYSH_PIMD, VTYSH_MSDPD);\n")
    text = change(text, start + r"case CMD_SUCCESS_DAEMON: \{",
                  r"\g<0> if (respell_take(vty, cmd->daemon)) break;")
    return change(text, start + r'vty_out\(vty, "\\nend\\n"\);',
                  r"\g<0> respell_end(vty);")


def reloading(text: str) -> str:
    """vtysh.c: our daemons learn which sessions are frr-reload.py's."""
    text = change(text, r"^static void vtysh_client_config\(",
                  RELOAD + r"\g<0>")
    text = change(text, r"^DEFUNSH\(\w+, vtysh_config_terminal,[^{]*\{",
                  r"\g<0> if (run_by_reload()) tell_of_reload(RELOAD_JOIN);")
    return change(text, r"^DEFUN \(vtysh_write_terminal,[^{]*\{",
                  r"\g<0> if (run_by_reload()) tell_of_reload(RELOAD_COMMIT);")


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


def discreet(text: str) -> str:
    """vtysh.c: a complaint about a line does not repeat its password."""
    return change(text, r'("(?:line %d|%%)[^;]*,\s+)(vty->buf|line)\);',
                  r"\1line_without_secret(\2));")


def clients(text: str) -> str:
    """vtysh.c: the daemons that vtysh connects to, and reading files."""
    text = change(text, r'^\t\{\.name = "pimd",.*$',
                  r'\g<0>\n\t{.name = "msdpd", .flag = VTYSH_MSDPD},')
    text = change(text, r"^#include <zebra.h>$",
                  r'\g<0>\n#include "lib/mgmt/lines.h"'
                  r'\n#include "vtysh/places.h"\n#include "vtysh/reload.h"'
                  r'\n#include "vtysh/respell.h"\n#include "vtysh/save.h"'
                  r'\n#include "vtysh/shared_lists.h"')
    text = change(text, r"\bfgets(?=\(vty->buf, VTY_BUFSIZ,)", "config_line")
    text = change(
        text,
        r"^int vtysh_config_from_file\((?s:.*?)case CMD_SUCCESS_DAEMON: \{",
        ABSENT_MSDPD + r"\g<0> warn_of_absent_msdpd(cmd->daemon, lineno);"
        r" if (cmd->daemon & (VTYSH_PIMD | VTYSH_MSDPD))"
        r" place_note(vty, lineno);")
    text = change(text, r"^int vtysh_connect_all\(.*\n\{",
                  r"\g<0> one_daemon_chosen = daemon_name;")
    return discreet(saving(reloading(marking(text)))) + END_OF_FILE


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
    return change(
        text, r'if \(!dry_run\)\s+vtysh_\w+\("XFRR_end_configuration"\);',
        r"extern bool vtysh_end_file(void);\n"
        r"\tif (!dry_run && !vtysh_end_file())\n"
        r"\t\tret = CMD_WARNING_CONFIG_FAILED;")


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
