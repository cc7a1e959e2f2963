# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM over a tunnel, with a route to the device for each far address."""

from netlab import Receiver, Sender, wait_for_delivery


def test_host_routes_through_a_tunnel(net, new_group):
    source, viewer = net.host("source"), net.host("viewer")
    near, far = net.router("near"), net.router("far")
    net.chain(source, far, near, viewer)
    net.enable_pim(far)
    for router in (near, far):
        router.config += "interface tunnel\n ip pim\nexit\n"
    net.build()
    for router, peer in ((near, far), (far, near)):
        router.ip(f"link add tunnel type gre local {router[peer].address()} "
                  f"remote {peer[router].address()} ttl 8",
                  f"address add 10.9.0.{router.number}/24 dev tunnel",
                  "link set tunnel up multicast on")
    near.ip(f"route add {far.address()} dev tunnel metric 1",
            f"route add {source.address()} dev tunnel metric 1")
    net.start()

    for group, include in ((new_group(), []),
                           (new_group(ssm=True), [source.address()])):
        receiver = Receiver(viewer, group, include=include)
        wait_for_delivery(Sender(source, group), receiver)
        route = near.kernel_routes()[source.address(), group]
        assert route.incoming == "tunnel"
