# SPDX-License-Identifier: GPL-2.0-or-later
"""The test and lint runner behind tools/check."""
