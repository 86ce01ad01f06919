# SPDX-License-Identifier: GPL-2.0
"""Tests that run in the guest. The host imports them too, for their names."""
