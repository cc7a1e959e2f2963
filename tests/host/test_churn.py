# SPDX-License-Identifier: GPL-2.0-or-later
"""An interface that is made, renamed, readdressed and deleted 300 times.

This is too slow for an emulated kernel; tests/lab/test_interfaces.py does
fewer rounds beside a stream.
"""

from netlab import Network, wait_for


def addresses(number):
    return (f"address add 10.9.{number}.1/24 dev spare",
            f"address add fe80::{number}/64 dev spare")


ROUND = ("link add other type veth peer far", "link set far up",
         "link set other name spare up", *addresses(1),
         "address flush dev spare", *addresses(2))


def test_churn_leaks_no_socket_and_no_slot(namespaces):
    with Network(families=(4, 6)) as net:
        router = net.router("r", "interface spare\n ip pim\n ip igmp\n"
                                 " ipv6 pim\n ipv6 mld\nexit\n")
        net.start()
        pimd = router.daemons["pimd"]

        def wait_until_up(*expected):
            for word, address in zip(("ip", "ipv6"), expected):
                wait_for(f"PIM to run at {address}", lambda: router.json(
                    f"show {word} pim interface json")["spare"].get(
                        "pimDesignatedRouter") == address)

        router.ip(*ROUND)
        wait_until_up("10.9.2.1", "fe80::2")
        files = pimd.open_files()
        router.ip(*("link delete spare", *ROUND) * 300,
                  "address flush dev spare", *addresses(3))
        wait_until_up("10.9.3.1", "fe80::3")
        assert pimd.open_files() == files
