# SPDX-License-Identifier: GPL-2.0-or-later
"""What tools/bench runs. docs/performance.md has the method and the figures.

A workload builds a network, drives one router and returns Figures. Its first
argument is the Suite, and `size` is its number of entries. A benchmark runs
workloads through a Bench, and holds their figures against the goals.

    bench      Bench: repeats workloads, and prints figures and goals
    probes     what a daemon costs, as the kernel and libfrr count it
    plot       time against size
    pim_load   prebuilt Joins and reports, and a count of what goes upstream
    pim_rig    the router that they drive, and its neighbours
    pim        workloads and benchmarks of PIM, IGMP and MLD
    msdp_peers prebuilt SAs, and peers that count what they hear
    msdp_rig   the RP that they drive
    msdp       workloads and benchmarks of MSDP and of the channel to pimd
"""
