# SPDX-License-Identifier: GPL-2.0
"""The part of the rig that runs in the guest: the test runner and what tests use."""
